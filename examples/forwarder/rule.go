package main

import (
	"errors"
	"fmt"
	"net/netip"
	"strconv"
	"strings"

	"github.com/interwork/interwork/gtpu"
)

const ruleUsage = "a `rule`, which may be repeated:\n" +
	"  teid=0x105,insert=1,to=0x51@127.0.0.2            EPS to 5GS, adding QFI 1\n" +
	"  teid=0x51,remove=1+2,to=0x105@127.0.0.2:2152     5GS to EPS, for QFIs 1 and 2\n" +
	"  teid=0x105,to=0x205@::1                          SGW relay"

func parseRule(text string) (gtpu.Rule, error) {
	rule := gtpu.Rule{Action: gtpu.Relay}
	for field := range strings.SplitSeq(text, ",") {
		var err error
		switch key, value, _ := strings.Cut(field, "="); {
		case key == "teid" && rule.TEID == 0:
			rule.TEID, err = parseTEID(value)
		case key == "to" && !rule.Peer.IsValid():
			rule.PeerTEID, rule.Peer, err = parseTunnel(value)
		case key == "insert" && rule.Action == gtpu.Relay:
			rule.Action = gtpu.InsertQFI
			rule.QFI, err = parseQFI(value)
		case key == "remove" && rule.Action == gtpu.Relay:
			rule.Action = gtpu.RemoveQFI
			for number := range strings.SplitSeq(value, "+") {
				qfi, qfiErr := parseQFI(number)
				rule.MatchQFIs, err = append(rule.MatchQFIs, qfi), errors.Join(err, qfiErr)
			}
		default:
			err = errors.New("a rule has teid=, to= and at most one of insert= and remove=")
		}
		if err != nil {
			return rule, fmt.Errorf("%q: %w", field, err)
		}
	}
	if rule.TEID == 0 || !rule.Peer.IsValid() {
		return rule, errors.New("a rule needs to= and a teid= that is not zero")
	}
	return rule, nil
}

func parseTEID(text string) (uint32, error) {
	n, err := strconv.ParseUint(text, 0, 32)
	return uint32(n), err
}

func parseQFI(text string) (uint8, error) {
	n, err := strconv.ParseUint(text, 10, 6)
	return uint8(n), err
}

func parseTunnel(text string) (uint32, netip.AddrPort, error) {
	number, address, found := strings.Cut(text, "@")
	if !found {
		return 0, netip.AddrPort{}, errors.New("want TEID@address")
	}
	teid, err := parseTEID(number)
	if addr, addrErr := netip.ParseAddr(address); addrErr == nil {
		return teid, netip.AddrPortFrom(addr, gtpu.Port), err
	}
	peer, peerErr := netip.ParseAddrPort(address)
	return teid, peer, errors.Join(err, peerErr)
}

// checkReach refuses what one socket at listen cannot serve.
func checkReach(listen netip.AddrPort, rules []gtpu.Rule) error {
	if !listen.IsValid() || listen.Addr().Unmap().IsUnspecified() {
		return errors.New("-listen needs a specific address, as replies must come from it and name it")
	}
	for _, rule := range rules {
		switch {
		case rule.Peer.Addr().Unmap().Is4() != listen.Addr().Unmap().Is4():
			return fmt.Errorf("%v cannot be reached from %v: give -listen an address of its family", rule.Peer, listen)
		case rule.Peer == listen:
			return fmt.Errorf("a rule sends to %v, which is this relay", rule.Peer)
		}
	}
	return nil
}
