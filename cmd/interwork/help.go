package main

const mainHelp = `Interwork reads and writes NGAP, S1AP, GTPv2-C, PFCP and GTP-U.

Usage:
  interwork decode [-p PROTOCOL] [HEX | FILE]...   hex or a capture to JSON, or -text
  interwork encode [FILE]...                       that JSON back to hex
  interwork flow [-ue IDENTITY] [FILE]...          captures as a ladder diagram
  interwork check [-json] [FILE]...                what went wrong in captures
  interwork fuzz -p PROTOCOL [MESSAGE]...          test cases, or a fuzzing corpus
  interwork conform -p PROTOCOL -- COMMAND         test a parser in any language
  interwork peer mme|amf [-peer ADDRESS:PORT]      an N26 node to test against
  interwork guti IDENTITY...                       GUTI to 5G-GUTI, or back
  interwork version

Examples:
  interwork decode -p ngap 000a0015000003000a00020001005500020002000f40020140
  interwork decode handover.pcap | interwork encode
  interwork flow handover.pcap
  interwork check handover.pcap
  interwork guti 5g-guti-999123cafe55c0ffee01

"interwork COMMAND -h" says more. The exit status is 1 if any message or file
was bad, and 2 for wrong usage.
`

const decodeHelp = `Usage: interwork decode [-p ngap|s1ap|gtpv2|pfcp|gtpu] [-text] [-log] [-t TYPE] [HEX | FILE]...

Prints one line of JSON for each message, indented on a terminal. Reads standard
input if there is no argument, or for "-". A file is text, pcap, pcapng or a
TS 32.423 trace. It may be gzipped, or in a tar or zip file.

Text is one message a line, as hex, decimal numbers, an escaped string or base64,
also inside a line of code; or dumps from Wireshark, xxd, hexdump -C or tcpdump.

  -p PROTOCOL   Hex: the protocol, which is otherwise recognised where that is
                certain. Capture: print only this protocol.
  -log          Print the messages in a log, and pass over all else in it.
  -text         Print a tree for people, with the insides of containers, and
                with keys hidden.
  -t TYPE       Read a bare transfer, container, grouped IE or NAS IE, such as
                HandoverCommandTransfer or pfcp.CreatePDR. "-t list" names them.

Examples:
  interwork decode -p ngap 000a0015000003000a00020001005500020002000f40020140
  interwork decode "32 01 00 04 00 00 00 00 00 07 00 00"
  interwork decode -p s1ap messages.txt
  interwork decode -log amf.log
  interwork decode -text handover.pcap
  interwork decode -text -t ngap.Cause 0140
  interwork decode n26.pcapng.gz | jq -c 'select(.error)'
  tcpdump -U -i any -w - sctp | interwork decode
`

const encodeHelp = `Usage: interwork encode [FILE]...

Reads the JSON that decode prints, as lines or indented, and prints one line of
hex for each object. Reads standard input if there is no argument, or for "-".
An object needs "protocol", "message" and "value". If it cannot be encoded, its
line is empty and the reason goes to standard error.

Examples:
  echo '{"protocol":"gtpu","message":"End Marker","value":{"teid":1}}' | interwork encode
  interwork decode -p ngap in.txt | jq '.value."RAN-UE-NGAP-ID" = 7' | interwork encode
`

const gutiHelp = `Usage: interwork guti IDENTITY...

Takes a 5G-GUTI or a GUTI and prints both, with each field (TS 23.003 2.10.2).

  5g-guti- MCC MNC, then in hex AMF ID (6 digits) and 5G-TMSI (8)
  guti-    MCC MNC, then in hex MME Group ID (4), MME Code (2) and M-TMSI (8)

Examples:
  interwork guti 5g-guti-999123cafe55c0ffee01
  interwork guti guti-999123cafe55c0ffee01
`

const versionHelp = `Usage: interwork version

Prints the version of the module, and the Go release that built it.
`
