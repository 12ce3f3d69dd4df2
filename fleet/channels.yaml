# yaml-language-server: $schema=../schemas/fleet.schema.json
version: 1

channels:
  General:
    # Published here, so good for virtual radios only. For your own, use { secret: NAME }.
    passphrase: { file: example-passphrase.txt }
    position_precision: 32
  Public:
    name: LongFast
    psk: default
    position_precision: 0
