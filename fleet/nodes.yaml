# yaml-language-server: $schema=../schemas/fleet.schema.json
# These are the radios of `fleet sim --nodes 2`.
version: 1

nodes:
  gateway:
    id: "!11223301"
    connect: tcp://127.0.0.1:4403
    profiles: [base]
    tags: [base-camp]
    owner: { long_name: Base Camp, short_name: BASE }

  ridge:
    id: "!11223302"
    connect: tcp://127.0.0.1:4404
    profiles: [router]
    owner: { long_name: North Ridge, short_name: RDGE }
    location: { lat: 46.55, lon: 7.98, alt: 2100 }
    favorites: [gateway]

  # In a drawer until `fleet apply spare --connect URL`.
  spare:
    profiles: [base]
    owner: { long_name: Spare, short_name: SPR }
