// UF2: blocks of 512 bytes, each with its own address, number and chip family.
import { badImage, type Contents, damagedImage } from "./contents.ts";

const BLOCK = 512;
const MAGIC = { first: 0x0a324655, second: 0x9e5d5157, last: 0x0ab16f30 };
const NOT_FOR_FLASH = 0x1;
const HAS_FAMILY = 0x2000;
const MAX_PAYLOAD = 476;
const MAX_SPAN = 16 * 2 ** 20;
const FAMILIES = new Map([
  [0xada52840, "nrf52840"],
  [0xe48bff56, "rp2040"],
  [0xe48bff59, "rp2350"],
  [0xe48bff5a, "rp2350"],
]);
const NRF52_BOOTLOADER = 0xd663823c;
/** An RP2350 file opens with one block of this family, which is no part of the program. */
const RP2350_MARKER = 0xe48bff57;

/** Reads a UF2 file, or gives nothing when it is not one. */
export function readUf2(bytes: Buffer, path: string): Contents | undefined {
  if (bytes.length < 4 || bytes.readUInt32LE(0) !== MAGIC.first) return undefined;
  if (bytes.length % BLOCK !== 0) throw damagedImage(path, "it ends inside a block");
  const blocks = Array.from({ length: bytes.length / BLOCK }, (_, index) => {
    const word = (offset: number): number => bytes.readUInt32LE(index * BLOCK + offset);
    if (word(0) !== MAGIC.first || word(4) !== MAGIC.second || word(508) !== MAGIC.last || word(16) > MAX_PAYLOAD)
      throw damagedImage(path, `block ${index} is not a UF2 block`);
    const data = bytes.subarray(index * BLOCK + 32, index * BLOCK + 32 + word(16));
    const family = word(8) & HAS_FAMILY ? word(28) : 0;
    return {
      isForFlash: !(word(8) & NOT_FOR_FLASH),
      address: word(12),
      number: word(20),
      total: word(24),
      family,
      data,
    };
  }).filter(({ family }) => family !== RP2350_MARKER);

  const { family = 0, total = 0 } = blocks[0] ?? {};
  const chip = FAMILIES.get(family);
  if (family === NRF52_BOOTLOADER) throw badImage(path, "it is an update of the bootloader, not firmware");
  if (!chip) throw badImage(path, `it is for a chip family (0x${family.toString(16)}) that fleet does not know`);
  if (blocks.some((block) => block.family !== family)) throw badImage(path, "it is for several chip families");
  const present = new Set(blocks.flatMap(({ number }) => (number < total ? [number] : []))).size;
  if (present !== total) throw damagedImage(path, `it has ${present} of its ${total} blocks`);

  const flashed = blocks.filter(({ isForFlash }) => isForFlash).sort((a, b) => a.address - b.address);
  const address = flashed[0]?.address ?? 0;
  // What lies far off, such as an nRF52's configuration registers, is not part of the program.
  const near = flashed.filter((block) => block.address - address < MAX_SPAN);
  const size = near.reduce((most, block) => Math.max(most, block.address + block.data.length - address), 0);
  const program = Buffer.alloc(size, 0xff);
  for (const block of near) block.data.copy(program, block.address - address);
  return { format: "uf2", chip, program, address };
}
