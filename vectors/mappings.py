"""Prints mappings.jsonl:  python3 vectors/mappings.py > vectors/mappings.jsonl

Every output is computed here from the clause that its line names. Nothing comes
from the Go code, which mappings_test.go holds to the result.
"""
import hashlib
import hmac
import ipaddress
import json


def vector(mapping, name, clause, given, output):
    print(json.dumps({"name": f"{mapping}/{name}", "clause": clause, "mapping": mapping, "input": given, "output": output}, separators=(",", ":")))


def octets(number, size):
    return number.to_bytes(size, "big")


def gutis():
    for name, mcc, mnc, region, amf_set, pointer, tmsi in [
        ("scenario", "999", "123", 0xCA, 0x3F9, 0x15, 0xC0FFEE01),
        ("two-digit-mnc", "999", "12", 0x01, 0x002, 0x03, 0x00000004),
        ("mnc-with-a-leading-zero", "999", "012", 0x80, 0x200, 0x20, 0x80000000),
        ("low-bits-of-the-set", "001", "01", 0x00, 0x003, 0x00, 0x00000001),
        ("high-bits-of-the-set", "001", "01", 0x00, 0x3FC, 0x00, 0x00000001),
        ("highest", "999", "999", 0xFF, 0x3FF, 0x3F, 0xFFFFFFFE),
    ]:
        in_5gs = {"mcc": mcc, "mnc": mnc, "amfRegionID": region, "amfSetID": amf_set, "amfPointer": pointer, "tmsi": tmsi}
        in_eps = {"mcc": mcc, "mnc": mnc, "mmeGroupID": region << 8 | amf_set >> 2, "mmeCode": (amf_set & 3) << 6 | pointer, "tmsi": tmsi}
        vector("guti-to-eps", name, "TS 23.003 2.10.2.1.2", in_5gs, in_eps)
        vector("guti-to-5gs", name, "TS 23.003 2.10.2.2.2", in_eps, in_5gs)


def bearer_qos(qci, arp, mbr, gbr):
    """Returns the value of the GTPv2-C IE (TS 29.274 8.15), in which a set bit disables pre-emption."""
    first = (not arp["mayPreempt"]) << 6 | arp["priority"] << 2 | (not arp["preemptable"])
    rates = b"".join(octets(-(-rate // 1000), 5) for rate in (*mbr, *gbr))
    return (bytes([first, qci]) + rates).hex()


def qos():
    def profile(number, arp, mbr, gbr):
        rates = {"mbr": dict(zip(("uplink", "downlink"), mbr)), "gbr": dict(zip(("uplink", "downlink"), gbr))}
        return {"fiveQI": number, "arp": arp} | (rates if any(mbr) else {})

    none = (0, 0)
    for name, number, priority, may_preempt, preemptable, mbr, gbr in [
        ("default-flow", 9, 8, False, True, none, none),
        ("ims-signalling", 5, 1, False, False, none, none),
        ("scenario-voice", 1, 2, True, False, (64500, 64500), (64500, 64500)),
        ("one-bit-a-second", 2, 15, True, True, (1, 1001), (0, 1000)),
        ("above-10-gbit", 4, 7, False, True, (10_000_001_000, 4_000_000_000_000), (2_000_000, 10_000_000_000)),
        ("mission-critical", 65, 3, True, False, (128_000, 256_000), (64_000, 32_000)),
        ("delay-critical", 82, 4, False, False, (2_000_000, 3_000_000), (1_000_000, 1_500_000)),
    ]:
        arp = {"priority": priority, "mayPreempt": may_preempt, "preemptable": preemptable}
        ie = {"bearerQoS": bearer_qos(number, arp, mbr, gbr)}
        whole = [tuple(-(-rate // 1000) * 1000 for rate in rates) for rates in (mbr, gbr)]
        vector("qos-to-eps", name, "TS 23.502 Annex C; TS 29.274 8.15", profile(number, arp, mbr, gbr), ie)
        vector("qos-to-5gs", name, "TS 23.502 Annex C; TS 29.274 8.15", ie, profile(number, arp, *whole))


DOWNLINK, UPLINK, BOTH = 1, 2, 3
MATCH_ALL = bytes([0x01])


def remote(text):
    network = ipaddress.ip_network(text)
    if network.version == 4:
        return bytes([0x10]) + network.network_address.packed + network.netmask.packed
    return bytes([0x21]) + network.network_address.packed + bytes([network.prefixlen])


def protocol(number):
    return bytes([0x30, number])


def ports(single_type, low, high):
    return bytes([single_type]) + octets(low, 2) if low == high else bytes([single_type + 1]) + octets(low, 2) + octets(high, 2)


def local_ports(low, high):
    return ports(0x40, low, high)


def remote_ports(low, high):
    return ports(0x50, low, high)


def qos_rule(identifier, is_default, precedence, qfi, filters):
    """Returns a rule that is to be created (TS 24.501 9.11.4.13). A filter is its identifier, direction and components."""
    body = bytes([1 << 5 | is_default << 4 | len(filters)])
    for filter_id, direction, components in filters:
        body += bytes([direction << 4 | filter_id, len(components)]) + components
    body += bytes([precedence, qfi])
    return bytes([identifier]) + octets(len(body), 2) + body


def tft(precedence, filters):
    """Returns a TFT that is to be created (TS 24.008 10.5.6.12), in which each filter has a precedence of its own."""
    value = bytes([1 << 5 | len(filters)])
    for i, (filter_id, direction, components) in enumerate(filters):
        value += bytes([direction << 4 | filter_id, precedence + i, len(components)]) + components
    return value


def filters():
    voice = remote("198.51.100.0/24") + protocol(17) + remote_ports(5004, 5004)
    video = remote("2001:db8:1::/48") + protocol(17) + local_ports(49152, 49161) + remote_ports(6000, 6001)
    ipsec = remote("203.0.113.7/32") + protocol(50) + bytes([0x60]) + octets(0x80000001, 4) + bytes([0x70, 0xB8, 0xFC])
    labelled = remote("2001:db8::1/128") + bytes([0x80]) + octets(0xFFFFF, 3)
    # Each dedicated bearer is its EBI, its flow, and the precedence and filters of that flow's one rule.
    for name, dedicated in [
        ("default-rule-alone", []),
        ("voice", [(7, 3, 10, [(1, BOTH, voice)])]),
        ("ipv6-and-port-ranges", [(6, 2, 20, [(1, BOTH, video)])]),
        ("spi-and-traffic-class", [(15, 63, 1, [(15, UPLINK, ipsec)])]),
        ("flow-label", [(6, 2, 30, [(2, BOTH, labelled)])]),
        ("two-filters-in-a-rule", [(7, 3, 10, [(1, UPLINK, voice), (2, DOWNLINK, voice)])]),
        ("two-bearers", [(7, 3, 10, [(1, BOTH, voice)]), (6, 2, 20, [(2, BOTH, video)])]),
    ]:
        bearers = [{"ebi": 5, "qfi": 1, "default": True}] + [{"ebi": ebi, "qfi": qfi} for ebi, qfi, _, _ in dedicated]
        rules = b"".join(qos_rule(2 + i, False, precedence, qfi, each) for i, (_, qfi, precedence, each) in enumerate(dedicated))
        rules += qos_rule(1, True, 255, 1, [(1, BOTH, MATCH_ALL)])
        tfts = {str(ebi): tft(precedence, each).hex() for ebi, _, precedence, each in dedicated}
        clause = "TS 23.502 4.11.1.1; TS 24.501 9.11.4.13; TS 24.008 10.5.6.12"
        vector("tft-to-eps", name, clause, {"bearers": bearers, "qosRules": rules.hex()}, {"tfts": tfts})
        vector("tft-to-5gs", name, clause, {"bearers": bearers, "tfts": tfts}, {"qosRules": rules.hex()})


def kdf(key, fc, *parameters):
    """TS 33.220 B.2."""
    text = bytes([fc]) + b"".join(p + octets(len(p), 2) for p in parameters)
    return hmac.new(key, text, hashlib.sha256).digest()


def keys():
    highest_count, access_3gpp = octets(2**32 - 1, 4), bytes([1])
    for name, kamf, kasme, nh, uplink, downlink in [
        ("scenario", bytes(range(32)), bytes(range(32, 64)), bytes(range(64, 96)), 12, 7),
        ("counts-of-three-octets", bytes(range(255, 223, -1)), bytes(range(223, 191, -1)), bytes(range(191, 159, -1)), 0x010203, 0xFEDCBA),
    ]:
        mapped = kdf(kamf, 0x74, octets(downlink, 4))
        kenb = kdf(mapped, 0x11, highest_count)
        second_hop = kdf(mapped, 0x12, kdf(mapped, 0x12, kenb))
        vector("keys-handover-to-eps", name, "TS 33.501 8.3.2, A.14.2; TS 33.401 A.3, A.4",
               {"kamf": kamf.hex(), "downlinkCount": downlink}, {"kasme": mapped.hex(), "nh": second_hop.hex(), "ncc": 2})
        mapped = kdf(kasme, 0x76, nh)
        vector("keys-handover-to-5gs", name, "TS 33.501 8.4.2, A.15.2, A.9",
               {"kasme": kasme.hex(), "nh": nh.hex()}, {"kamf": mapped.hex(), "kgnb": kdf(mapped, 0x6E, highest_count, access_3gpp).hex()})
        vector("keys-idle-to-eps", name, "TS 33.501 A.14.1",
               {"kamf": kamf.hex(), "uplinkCount": uplink}, {"kasme": kdf(kamf, 0x73, octets(uplink, 4)).hex()})
        vector("keys-idle-to-5gs", name, "TS 33.501 A.15.1",
               {"kasme": kasme.hex(), "uplinkCount": uplink}, {"kamf": kdf(kasme, 0x75, octets(uplink, 4)).hex()})
        vector("keys-srvcc", name, "TS 33.501 A.21",
               {"kamf": kamf.hex(), "downlinkCount": downlink}, {"kasme": kdf(kamf, 0x7D, octets(downlink, 4)).hex()})


gutis()
qos()
filters()
keys()
