/** The demo's fleet. Its ids are those of the first three virtual radios. */
export function demoManifest(preset: string): string {
  return `version: 1

channels:
  Rescue:
    passphrase: { secret: team }
    position_precision: 32

profiles:
  team:
    channels: [Rescue]
    config:
      lora: { region: EU_868, modem_preset: ${preset} }

nodes:
  base:
    connect: serial://auto
    profiles: [team]
    owner: { long_name: Base Camp, short_name: BASE }
  ridge:
    id: "!11223302"
    via: base
    profiles: [team]
    admins: [base]
    owner: { long_name: North Ridge, short_name: RDGE }
    config:
      device: { role: ROUTER }
      display: { screen_on_secs: 30s }
  hut:
    id: "!11223303"
    via: ridge
    profiles: [team]
    admins: [base]
    owner: { long_name: Valley Hut, short_name: HUT }
`;
}
