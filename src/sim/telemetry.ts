import { create, type MessageInitShape, toBinary } from "@bufbuild/protobuf";
import { tryDecode } from "../firmware/decode.ts";
import { type DeviceMetrics, DeviceMetricsSchema, PortNum, TelemetrySchema } from "../firmware/protobufs.ts";
import type { Handling } from "./modules.ts";
import { ensurePeer } from "./node-db.ts";
import type { Data, Heard } from "./packets.ts";
import type { Router } from "./router.ts";

export type Metrics = NonNullable<MessageInitShape<typeof TelemetrySchema>["variant"]>;
export type Environment = Extract<Metrics, { case: "environmentMetrics" }>["value"];

/** The radio's battery, and what it has measured of the channel since its boot. */
export function deviceMetricsOf({ radio, channelUse, ownUse, bootedAt }: Router): DeviceMetrics {
  return create(DeviceMetricsSchema, {
    batteryLevel: radio.battery.level,
    voltage: radio.battery.voltage,
    channelUtilization: channelUse.percent(),
    airUtilTx: ownUse.percent(),
    uptimeSeconds: Math.floor((radio.clock.now() - bootedAt) / 1000),
  });
}

/** The radio's own figures, unless others are given. */
export function telemetryData(router: Router, metrics?: Metrics): Data {
  const variant = metrics ?? { case: "deviceMetrics", value: deviceMetricsOf(router) };
  const telemetry = create(TelemetrySchema, { time: router.time.seconds(), variant });
  return { portnum: PortNum.TELEMETRY_APP, payload: toBinary(TelemetrySchema, telemetry) };
}

/** A request names the kind of figures that it wants. A radio without that sensor has no answer. */
export function answerTelemetry(router: Router, request: Data): Data | undefined {
  const { environment, station, device } = router.radio;
  const kind = tryDecode(TelemetrySchema, request.payload)?.variant.case;
  if (kind === "deviceMetrics") return telemetryData(router);
  if (kind === "environmentMetrics" && environment) return telemetryData(router, { case: kind, value: environment });
  if (kind !== "localStats") return undefined;
  const { uptimeSeconds, channelUtilization, airUtilTx } = deviceMetricsOf(router);
  const { packets, received, lost, relayed } = station.traffic;
  const counts = { numPacketsTx: packets, numPacketsRx: received + lost, numPacketsRxBad: lost, numTxRelay: relayed };
  const numTotalNodes = device.ram.peers.length + 1;
  const value = { uptimeSeconds, channelUtilization, airUtilTx, numTotalNodes, ...counts };
  return telemetryData(router, { case: kind, value });
}

export function hearTelemetry(router: Router, { packet: { content } }: Heard): Handling {
  const { from, data } = content;
  const variant = tryDecode(TelemetrySchema, data.payload)?.variant;
  if (!variant) return { isDiscarded: true };
  if (variant.case === "deviceMetrics") ensurePeer(router.radio, from).deviceMetrics = variant.value;
  return data.wantResponse ? { reply: answerTelemetry(router, data) } : {};
}
