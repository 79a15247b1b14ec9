"""Puts a parser written in Python under "interwork conform".

    interwork conform -p gtpu -- python3 examples/conform/python/adapter.py

To test your own, change the import and the two calls.
"""
import json
import sys

import gtpu


def answer(octets):
    try:
        message = gtpu.parse(octets)
    except gtpu.UnknownMessage:
        return {"skip": True}
    except gtpu.Malformed as fault:
        return {"error": str(fault)}
    # Any other exception ends the program, and counts as a crash of this case.
    # The value may have as few of the JSON form's members as you like. With an
    # encoder, add "hex": encode(message).hex().
    return {"value": message}


for line in sys.stdin:
    print(json.dumps(answer(bytes.fromhex(line))), flush=True)
