package main

import (
	"encoding/hex"
	"errors"
	"flag"
	"fmt"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/sim"
	"github.com/interwork/interwork/internal/sim/peer"
	"github.com/interwork/interwork/internal/sim/sockets"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/security"
)

const peerHelp = `Usage: interwork peer mme|amf [-listen ADDRESS:PORT] [-peer ADDRESS:PORT] [-out FILE] [FLAG]...

Plays an MME or an AMF on N26, with its RAN and gateways simulated inside, for
you to test the other against. It answers handovers, cancellations, idle moves
and attaches for any subscriber until it is interrupted. It prints a ladder of
each procedure, and a line with "wrong:" for each fault of the other side.

  -listen ADDRESS:PORT  Its own address. The default is 127.0.0.1:2123, and with
                        -peer any free port of the loopback address.
  -out FILE             Write the N26 messages to a pcap file.
  -n COUNT              End after this many procedures.
  -q                    Print a line for each procedure, and no ladder.

To misbehave:
  -refuse               Refuse every move.
  -refuse-bearers LIST  Have the RAN refuse these EBIs, such as 6,7.
  -silent               Answer nothing but Echo.
  -delay DURATION       How long a UE takes to arrive (1s).

To begin a procedure, and then end:
  -peer ADDRESS:PORT    The node to call.
  -procedure NAME       handover (the default) or cancel, as the source; idle or
                        attach, as the node that the UE comes to.
  -direct               Offer direct forwarding.
  -wait DURATION        How long to wait for the Complete Notification (10s).

Its own UE, which is that of the golden vectors by default:
  -imsi DIGITS  -guti GUTI  -key HEX  -ksi NUMBER  -nas-count NUMBER

Transport:
  -timeout DURATION     Before a request is sent again, up to three times (3s).
  -request-port PORT    Send requests to this port of a caller, and not to the
                        one that it called from.
  -max-ues COUNT        Refuse moves while so many are in progress (1000).

Examples:
  interwork peer mme -listen 127.0.0.1:2123 -out n26.pcap
  interwork peer amf -peer 127.0.0.1:2123 -procedure idle
`

type peerOptions struct {
	listen, remote netip.AddrPort
	out            string
	limit          int
	quiet          bool
	procedure      peer.Procedure
	config         peer.Config
}

func parsePeerFlags(args []string) (o peerOptions, err error) {
	c := &o.config
	// The inner nodes have loopback addresses, so that a real core sends nowhere else.
	if c.Scenario, err = (sockets.Setup{Base: netip.MustParseAddr("127.0.26.0")}).Config(); err != nil {
		return o, err
	}
	c.GUTI = c.Scenario.Identity
	flags := new(flag.FlagSet)
	flags.TextVar(&o.listen, "listen", netip.AddrPort{}, "")
	flags.TextVar(&o.remote, "peer", netip.AddrPort{}, "")
	flags.StringVar(&o.out, "out", "", "")
	flags.IntVar(&o.limit, "n", 0, "")
	flags.BoolVar(&o.quiet, "q", false, "")
	procedure := flags.String("procedure", "", "")
	flags.BoolVar(&c.Refuse, "refuse", false, "")
	flags.BoolVar(&c.Silent, "silent", false, "")
	flags.BoolVar(&c.Scenario.Radio.DirectPath, "direct", false, "")
	flags.DurationVar(&c.Delay, "delay", time.Second, "")
	flags.DurationVar(&c.Wait, "wait", 10*time.Second, "")
	flags.DurationVar(&c.Transport.Timeout, "timeout", 3*time.Second, "")
	flags.IntVar(&c.MaxUEs, "max-ues", 1000, "")
	flags.Func("refuse-bearers", "", func(list string) error {
		for item := range strings.SplitSeq(list, ",") {
			ebi, err := numberIn(item, 1, 15)
			if err != nil {
				return err
			}
			c.Scenario.Radio.RefusedBearers |= mapping.EBIs(mapping.EBI(ebi))
		}
		return nil
	})
	flags.Func("request-port", "", func(text string) error {
		port, err := numberIn(text, 1, 1<<16-1)
		c.RequestPort = uint16(port)
		return err
	})
	addSubscriberFlags(flags, c)

	operands, err := parseFlags(flags, args)
	if err != nil {
		return o, err
	}
	roles := map[string]sim.Role{"mme": sim.MME, "amf": sim.AMF}
	if len(operands) != 1 || roles[strings.ToLower(operands[0])] == 0 {
		return o, errors.New("say which node to play: mme or amf")
	}
	c.Role, o.procedure = roles[strings.ToLower(operands[0])], peer.Procedure(*procedure)
	// A reply is of use only while the other side may still repeat its request.
	const cacheBytes = 16 << 20
	c.Transport.CacheBytes = cacheBytes
	return o, o.complete()
}

// complete checks the flags against each other, and fills in the defaults that depend on others.
func (o *peerOptions) complete() error {
	switch o.procedure {
	case "":
		o.procedure = peer.Handover
	case peer.Handover, peer.Cancel, peer.Idle, peer.Attach:
		if !o.remote.IsValid() {
			return errors.New("-procedure needs -peer")
		}
	default:
		return fmt.Errorf("-procedure %q is none of handover, cancel, idle and attach", o.procedure)
	}
	if !o.listen.IsValid() {
		loopback, port := netip.MustParseAddr("127.0.0.1"), uint16(gtpv2.Port)
		if o.remote.Addr().Is6() {
			loopback = netip.IPv6Loopback()
		}
		if o.remote.IsValid() {
			port = 0
		}
		o.listen = netip.AddrPortFrom(loopback, port)
	}
	switch c := &o.config; {
	case o.listen.Addr().IsUnspecified():
		return errors.New("-listen needs one address, since that goes into the F-TEIDs")
	case o.remote.IsValid() && (o.remote.Addr().Is4() != o.listen.Addr().Is4() || o.listen.Addr().IsLoopback() && !o.remote.Addr().IsLoopback()):
		return fmt.Errorf("%v cannot be reached from %v: give -listen an address on its network", o.remote.Addr(), o.listen.Addr())
	case o.remote.IsValid() && (o.remote.Port() == 0 || o.remote.Addr().IsUnspecified()):
		return errors.New("-peer needs an address and a port")
	case o.limit < 0 || c.MaxUEs < 1 || c.Delay < 0 || c.Wait <= 0 || c.Transport.Timeout <= 0:
		return errors.New("-n, -max-ues, -delay, -wait and -timeout must be positive")
	}
	return nil
}

// addSubscriberFlags sets the UE of the procedures that the peer begins. One key serves as KAMF and as KASME.
func addSubscriberFlags(flags *flag.FlagSet, c *peer.Config) {
	in5GS, inEPS := &c.Scenario.Security5GS, &c.Scenario.SecurityEPS
	flags.Func("imsi", "", func(text string) (err error) {
		c.Scenario.Subscriber.IMSI, err = ident.ParseIMSI(text)
		return err
	})
	flags.Func("guti", "", func(text string) (err error) {
		if !strings.HasPrefix(text, "5g-") {
			c.GUTI, err = ident.ParseGUTI(text)
			return err
		}
		in5GS, err := ident.ParseGUTI5G(text)
		if err == nil {
			c.GUTI, err = mapping.GUTIToEPS(in5GS)
		}
		return err
	})
	flags.Func("key", "", func(text string) error {
		octets, err := hex.DecodeString(text)
		if err != nil || len(octets) != 32 {
			return errors.New("want 64 hex digits")
		}
		key := security.NewKey([32]byte(octets))
		in5GS.KAMF, inEPS.KASME = key, key
		return nil
	})
	flags.Func("ksi", "", func(text string) error {
		ksi, err := numberIn(text, 0, 6)
		in5GS.KSI.Value, inEPS.KSI.Value = uint8(ksi), uint8(ksi)
		return err
	})
	flags.Func("nas-count", "", func(text string) error {
		count, err := numberIn(text, 1, 1<<24-16)
		in5GS.UplinkCount, inEPS.UplinkCount = uint32(count), uint32(count)
		return err
	})
}

func numberIn(text string, least, most int) (int, error) {
	n, err := strconv.Atoi(strings.TrimSpace(text))
	if err != nil || n < least || n > most {
		return 0, fmt.Errorf("want %d to %d", least, most)
	}
	return n, nil
}

// nthIMSI counts on from the first.
func nthIMSI(first ident.IMSI, n int) (ident.IMSI, error) {
	digits := first.String()
	number, err := strconv.ParseUint(digits, 10, 64)
	if err != nil {
		return ident.IMSI{}, err
	}
	return ident.ParseIMSI(fmt.Sprintf("%0*d", len(digits), number+uint64(n)))
}
