// A declared fleet on a virtual mesh: one gateway on a cable, and rings of nodes that are each one hop farther out.
import { deriveChannelKey, encodeBase64 } from "../../src/firmware/channel-keys.ts";
import { formatNodeId } from "../../src/firmware/node-id.ts";
import { Preset, Region } from "../../src/firmware/protobufs.ts";
import { VirtualMesh } from "../../src/sim/virtual-mesh.ts";
import { VirtualClock } from "../../src/support/virtual-clock.ts";
import { benchOf } from "./bench.ts";

export const OLD = { preset: "LONG_FAST", passphrase: "the old words of the team" };
export const NEW = { preset: "MEDIUM_FAST", passphrase: "the new words of the team" };

/** `rings: [2, 1]` is gw, then a0 and a1, then b0. A node hears `uplinks` nodes of the ring inside its own. */
export function meshBench({
  rings = [1, 1],
  uplinks = 1,
  seed = 1,
  loss = 0,
  region = "US",
  radio = {},
  medium = "lora",
  ...overrides
} = {}) {
  const clock = new VirtualClock();
  const mesh = new VirtualMesh({ clock, seed, loss, medium, links: "none" });
  const add = (name, admins) =>
    mesh.add({
      name,
      admins,
      region: Region[region],
      preset: Preset[OLD.preset],
      configure({ channels, config }) {
        Object.assign(channels[0].settings, { name: "Team", psk: deriveChannelKey("Team", OLD.passphrase) });
        config.lora.codingRate = 5;
      },
      ...radio[name],
    });
  const radios = { gw: add("gw", []) };
  let inner = [radios.gw];
  for (const [depth, size] of rings.entries()) {
    inner = Array.from({ length: size }, (_, index) => {
      const name = `${"abcdefg"[depth]}${index}`;
      radios[name] = add(name, [radios.gw]);
      for (let link = 0; link < Math.min(uplinks, inner.length); link++)
        mesh.link(radios[name], inner[(index + link) % inner.length]);
      return radios[name];
    });
  }
  mesh.introduce();

  /** The manifest of this mesh. `nodes` adds to single nodes, and `profile` to all. */
  const manifest = ({
    preset = OLD.preset,
    passphrase = OLD.passphrase,
    name = "Team",
    lora,
    profile,
    nodes = {},
  } = {}) => ({
    channels: { Team: { name, passphrase } },
    profiles: { team: { channels: ["Team"], config: { lora: { region, modem_preset: preset, ...lora } }, ...profile } },
    nodes: Object.fromEntries(
      Object.entries(radios).map(([key, each]) => {
        const way =
          key === "gw" ? { connect: "serial://auto" } : { via: "gw", public_key: encodeBase64(each.publicKey) };
        return [key, { id: formatNodeId(each.nodeNumber), ...way, profiles: ["team"], ...nodes[key] }];
      }),
    ),
  });
  /** The nodes whose flash does not hold this preset and passphrase. */
  const notOn = ({ preset = OLD.preset, passphrase = OLD.passphrase, name = "Team" }) =>
    Object.keys(radios).filter((key) => {
      const { config, channels } = radios[key].device.flash;
      return (
        config.lora.modemPreset !== Preset[preset] ||
        !Buffer.from(channels[0].settings.psk).equals(deriveChannelKey(name, passphrase))
      );
    });
  return { ...benchOf(clock, radios, overrides), mesh, manifest, notOn };
}

export const statusesOf = ({ nodes }) => Object.fromEntries(nodes.map(({ name, status }) => [name, status]));
export const nodeIn = ({ nodes }, name) => nodes.find((node) => node.name === name);
