"""The official client as a script that stays connected. It reports as JSON lines, and sends each line of its input."""

import json
import sys

from meshtastic.tcp_interface import TCPInterface
from pubsub import pub


def report(**facts):
    print(json.dumps(facts), flush=True)


def on_connection(interface):
    report(name=interface.getLongName(), hops=interface.localNode.localConfig.lora.hop_limit)


def on_text(packet, interface):
    report(text=packet["decoded"]["text"])


pub.subscribe(on_connection, "meshtastic.connection.established")
pub.subscribe(on_text, "meshtastic.receive.text")
radio = TCPInterface("127.0.0.1", portNumber=int(sys.argv[1]))
for line in sys.stdin:
    radio.sendText(line.strip())
radio.close()
