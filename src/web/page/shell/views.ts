import type { ComponentType } from "preact";
import type { IconName } from "../parts/icon.tsx";
import { ChannelsView } from "../views/channels/view.tsx";
import { FleetView } from "../views/fleet/view.tsx";
import { MapView } from "../views/map/view.tsx";
import { MessagesView } from "../views/messages/view.tsx";
import { NodesView } from "../views/nodes/view.tsx";
import { StatsView } from "../views/stats/view.tsx";

/** In the order of their tabs and number keys. One that `fills` takes the window's height, and scrolls inside. */
export const VIEWS: { id: IconName; title: string; View: ComponentType; fills?: boolean }[] = [
  { id: "fleet", title: "Fleet", View: FleetView },
  { id: "messages", title: "Messages", View: MessagesView, fills: true },
  { id: "nodes", title: "Nodes", View: NodesView },
  { id: "map", title: "Map", View: MapView, fills: true },
  { id: "stats", title: "Stats", View: StatsView },
  { id: "channels", title: "Channels", View: ChannelsView },
];
