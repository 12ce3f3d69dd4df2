import { type Device, Draft, EVERY_SEGMENT, type KeySource, NODE_DATABASE, type Outcome } from "./device.ts";
import { factoryReset } from "./factory.ts";
import { hasCannedMessages, isBareRepeater } from "./modules.ts";
import type { AdminRequest } from "./protobufs.ts";
import { saveChanges } from "./save.ts";
import { writeChannel } from "./write-channel.ts";
import { writeConfig } from "./write-config.ts";
import { writeModule } from "./write-module.ts";
import { addContact, changePeer, ignorePeer, resetNodes, writeFixedPosition } from "./write-nodes.ts";
import { writeHamMode, writeOwner } from "./write-owner.ts";

/** What the firmware does with an admin write that it has decoded and authorised. */
export function applyWrite(device: Device, request: AdminRequest, newPrivateKey?: KeySource): Outcome {
  const draft = new Draft(device, newPrivateKey);
  if (!changeSettings(draft, request) && !changeNodes(draft, request)) control(draft, request);
  return draft.outcome;
}

function changeSettings(draft: Draft, request: AdminRequest): boolean {
  if (request.case === "setConfig") writeConfig(draft, request.value);
  else if (request.case === "setModuleConfig") writeModule(draft, request.value);
  else if (request.case === "setChannel") writeChannel(draft, request.value);
  else if (request.case === "setOwner") writeOwner(draft, request.value);
  else if (request.case === "setHamMode") writeHamMode(draft, request.value);
  else if (request.case === "setRingtoneMessage") writeText(draft, "ringtone", request.value);
  else if (request.case === "setCannedMessageModuleMessages") writeText(draft, "cannedMessages", request.value);
  else return false;
  return true;
}

/** These texts have files of their own, saved at once even inside a transaction. An empty one is ignored. */
function writeText(draft: Draft, segment: "ringtone" | "cannedMessages", text: string): void {
  const isCanned = segment === "cannedMessages";
  const { build, flash } = draft.device;
  // Modules start at boot, so a mode or role that has only been staged has neither stopped nor started one.
  const isTaken = isCanned ? hasCannedMessages(build, flash) : !isBareRepeater(build, flash);
  if (text === "" || text === draft.ram[segment] || !isTaken) return;
  draft.ram[segment] = text;
  draft.store([segment]);
  if (isCanned && draft.has("cannedEnablesItself"))
    draft.force(draft.ram.modules.cannedMessage, { enabled: true }, "as there are canned messages");
}

function changeNodes(draft: Draft, request: AdminRequest): boolean {
  switch (request.case) {
    case "setFixedPosition":
      writeFixedPosition(draft, request.value);
      return true;
    case "removeFixedPosition":
      writeFixedPosition(draft);
      return true;
    case "addContact":
      addContact(draft, request.value);
      return true;
    case "setFavoriteNode":
    case "removeFavoriteNode":
      changePeer(draft, request.value, (peer) =>
        Object.assign(peer, { isFavorite: request.case === "setFavoriteNode" }),
      );
      return true;
    case "setIgnoredNode":
      changePeer(draft, request.value, (peer) => ignorePeer(draft, peer));
      return true;
    case "removeIgnoredNode":
      changePeer(draft, request.value, (peer) => Object.assign(peer, { isIgnored: false }));
      return true;
    case "toggleMutedNode":
      changePeer(draft, request.value, (peer) => Object.assign(peer, { isMuted: !peer.isMuted }));
      return true;
    case "removeByNodenum":
      draft.ram.peers = draft.ram.peers.filter(({ num }) => num !== request.value);
      draft.store(NODE_DATABASE);
      return true;
    default:
      return false;
  }
}

function control(draft: Draft, request: AdminRequest): void {
  const { outcome, device } = draft;
  switch (request.case) {
    case "beginEditSettings":
      device.inTransaction = true;
      break;
    case "commitEditSettings":
      device.inTransaction = false;
      outcome.bluetoothOff = true;
      saveChanges(draft, EVERY_SEGMENT, true);
      break;
    case "rebootSeconds":
      outcome.rebootIn = request.value;
      break;
    case "shutdownSeconds":
      outcome.shutdownIn = request.value;
      break;
    case "nodedbReset":
    case "factoryResetConfig":
    case "factoryResetDevice":
      if (request.case === "nodedbReset") resetNodes(draft);
      else factoryReset(draft, { keepPrivateKey: request.case === "factoryResetConfig" });
      outcome.bluetoothOff = true;
      outcome.rebootIn = "default";
      break;
  }
}
