import type { ComponentChildren } from "preact";
import { formatCount, formatMeasure, formatNumber, formatSpan } from "../../../../agent/client/format.ts";
import { Ago, Battery } from "../../parts/gauges.tsx";
import { Card, Facts } from "../../parts/layout.tsx";
import { Loaded } from "../../parts/loaded.tsx";
import { useAnswer } from "../../state/answer.ts";
import { fleet } from "../../state/live.ts";
import { useStore } from "../../state/store.ts";

type Fact = [label: string, value: ComponentChildren];

/** The figures of a radio's `/json/report` that its telemetry lacks. */
const REPORTED: [label: string, section: string, key: string, format: (value: number) => string][] = [
  ["Frequency", "radio", "frequency", (value) => formatMeasure(value, "MHz", 3)],
  ["Frequency slot", "radio", "lora_channel", formatNumber],
  ["Wi-Fi signal", "wifi", "rssi", (value) => formatMeasure(value, "dBm", 0)],
  ["Free memory", "memory", "heap_free", (value) => formatMeasure(value / 1024, "KiB", 0)],
  ["Free storage", "memory", "fs_free", (value) => formatMeasure(value / 1024, "KiB", 0)],
  ["Reboots", "device", "reboot_counter", formatNumber],
];

/** What the gateway's radio says of itself. */
export function RadioCard() {
  const { link, nodes = [] } = useStore(fleet) ?? {};
  const { data: status } = useAnswer("/api/status", {}, { everySeconds: 30 });
  const radio = nodes.find(({ isGateway }) => isGateway)?.heard;
  const reported = REPORTED.map(([label, section, key, format]): Fact => {
    const value = (status?.report?.[section] as Record<string, unknown> | null | undefined)?.[key];
    return [label, typeof value === "number" && format(value)];
  });
  const percent = (value: number | null | undefined) => typeof value === "number" && formatMeasure(value, "%");
  return (
    <Card title="The radio's own report">
      <Facts
        facts={[
          ["Address", link && <code key="address">{link.url}</code>],
          ["Firmware", radio?.firmware],
          ["Uptime", radio?.uptimeSeconds && formatSpan(radio.uptimeSeconds)],
          ["Battery", typeof radio?.batteryLevel === "number" && <Battery key="battery" level={radio.batteryLevel} />],
          ["Channel busy", percent(radio?.channelUtilization)],
          ["Time spent sending", percent(radio?.airUtilTx)],
          ["Link lost", link && formatCount(link.drops, "time")],
          ...reported,
        ]}
      />
      {status && !status.reportOk && (
        <p class="muted footnote">Memory, Wi-Fi and frequency are missing. {status.reportError}</p>
      )}
    </Card>
  );
}

export function BridgeCard() {
  const relay = useAnswer("/api/relay", {}, { everySeconds: 10 });
  const { enabled, listenHost, listenPort } = relay.data ?? {};
  return (
    <Card title="Bridge clients" note={enabled && <code>{`${listenHost}:${listenPort}`}</code>}>
      <Loaded from={relay}>
        {({ clients }) => (
          <>
            {!enabled && (
              <p class="muted">
                The bridge is off. Declare <code>agent.bridge</code> to let phone apps and other clients share this
                radio.
              </p>
            )}
            {enabled && clients.length === 0 && (
              <p class="muted">Nobody is connected. In a Meshtastic app, add the bridge as a network device.</p>
            )}
            <Facts
              facts={clients.map(({ addr, port, connectedAt }) => [
                `${addr}:${port}`,
                <>
                  Connected <Ago time={connectedAt} />
                </>,
              ])}
            />
          </>
        )}
      </Loaded>
    </Card>
  );
}
