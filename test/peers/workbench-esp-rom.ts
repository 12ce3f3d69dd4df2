// Enough of an ESP32-S3's serial bootloader, with 8 MB of flash, for the real esptool to talk to.
import { onTestFinished } from "bun:test";
import { createHash } from "node:crypto";
import { inflateSync } from "node:zlib";
import { openPty } from "../../src/sim/faces/pty.ts";

const MAC_REGISTER = 0x60007044;
const SPI_DATA = 0x60002058;
const FLASH_ID = 0x1740ef;
const md5 = (bytes) => createHash("md5").update(bytes).digest();

export function espRom() {
  const flash = Buffer.alloc(8 * 2 ** 20, 0xff);
  const registers = new Map([
    [MAC_REGISTER, 0x11223301],
    [MAC_REGISTER + 4, 0x0200],
    // The UART's divider, and the word by which esptool 4 knows the chip.
    [0x60000014, 347],
    [0x40001000, 9],
    [SPI_DATA, FLASH_ID],
  ]);
  let [held, writing] = ["", { offset: 0, chunks: [] }];
  const send = (bytes) => {
    const escaped = bytes.toString("latin1").replaceAll("\xdb", "\xdb\xdd").replaceAll("\xc0", "\xdb\xdc");
    pty.terminal.write(Buffer.from(`\xc0${escaped}\xc0`, "latin1"));
  };

  function take(packet) {
    const [command, body] = [packet[1], packet.subarray(8)];
    const word = (index) => body.readUInt32LE(index * 4);
    const reply = (value = 0, data = Buffer.alloc(0)) => {
      const header = Buffer.of(1, command, data.length + 2, 0, 0, 0, 0, 0);
      header.writeUInt32LE(value, 4);
      send(Buffer.concat([header, data, Buffer.alloc(2)]));
    };
    // A value of 0 in the answer to SYNC says that the flasher stub is running already.
    if (command === 0x08) for (let count = 0; count < 8; count++) reply();
    else if (command === 0x0a) reply(registers.get(word(0)) ?? 0);
    else if (command === 0x14) reply(0, Buffer.alloc(20).fill(9, 12, 13));
    else if (command === 0x13) reply(0, md5(flash.subarray(word(0), word(0) + word(1))));
    else if (command === 0xd2) {
      const bytes = flash.subarray(word(0), word(0) + word(1));
      reply();
      send(bytes);
      send(md5(bytes));
    } else {
      if (command === 0xd0) flash.fill(0xff);
      if (command === 0x02 || command === 0x10) writing = { offset: word(3), chunks: [] };
      if (command === 0x03) writing.offset += body.copy(flash, writing.offset, 16);
      if (command === 0x11) {
        writing.chunks.push(body.subarray(16));
        inflateSync(Buffer.concat(writing.chunks), { finishFlush: 2 }).copy(flash, writing.offset);
      }
      reply();
    }
  }

  const pty = openPty((bytes) => {
    const packets = (held + Buffer.from(bytes).toString("latin1")).split("\xc0");
    held = packets.pop();
    for (const text of packets) {
      const packet = Buffer.from(text.replaceAll("\xdb\xdc", "\xc0").replaceAll("\xdb\xdd", "\xdb"), "latin1");
      // Shorter ones acknowledge what was read.
      if (packet.length >= 8) take(packet);
    }
  });
  onTestFinished(() => pty.terminal.close());
  return { port: pty.path, flash };
}
