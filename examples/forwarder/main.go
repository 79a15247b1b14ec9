// Forwarder is a UDP relay for indirect data forwarding, built on gtpu.Forwarder.
// It reads and writes in batches, with segmentation offload on Linux.
//
// Measure it beside a plain copy loop, on loopback:
//
//	go run ./examples/forwarder -selftest
//
// Run it as the UPF of a handover to 5GS:
//
//	go run ./examples/forwarder -rule teid=0x105,insert=1,to=0x51@127.0.0.2
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"net/netip"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/interwork/interwork/gtpu"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	status := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

// run returns the exit status: 1 for a failure, 2 for wrong usage.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	listen := netip.AddrPortFrom(ipv4Loopback(), gtpu.Port)
	var rules []gtpu.Rule
	var test selfTest

	flags := flag.NewFlagSet("forwarder", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.TextVar(&listen, "listen", listen, "the local `address:port`; IPv6 as in [::1]:2152")
	flags.Func("rule", ruleUsage, func(text string) error {
		rule, err := parseRule(text)
		rules = append(rules, rule)
		return err
	})
	offload := flags.Bool("offload", true, "use segmentation offload where the system has it")
	testing := flags.Bool("selftest", false, "print packets a second on IPv4 and IPv6 loopback, and exit")
	flags.IntVar(&test.packets, "packets", 100_000, "self-test: packets through each relay")
	flags.IntVar(&test.payload, "payload", 1400, "self-test: `octets` of payload in a packet")
	flags.DurationVar(&test.limit, "limit", 10*time.Second, "self-test: longest time for each address family")
	if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
		return 0
	} else if err != nil {
		return 2
	}

	var table gtpu.Table
	var err error
	switch {
	case flags.NArg() > 0:
		err = fmt.Errorf("unexpected argument %q", flags.Arg(0))
	case *testing == (len(rules) > 0):
		err = errors.New("give either -selftest or at least one -rule; -h lists the flags")
	case *testing:
		err = test.check()
	default:
		err = errors.Join(checkReach(listen, rules), table.Set(1, rules...))
	}
	if err != nil {
		fmt.Fprintln(stderr, "forwarder:", err)
		return 2
	}

	if *testing {
		err = test.run(ctx, stdout)
	} else {
		err = serve(ctx, listen, &table, *offload, stdout)
	}
	if err != nil {
		fmt.Fprintln(stderr, "forwarder:", err)
		return 1
	}
	return 0
}

func ipv4Loopback() netip.Addr { return netip.AddrFrom4([4]byte{127, 0, 0, 1}) }

// serve relays until ctx ends, and then prints the counters.
func serve(ctx context.Context, listen netip.AddrPort, table *gtpu.Table, offload bool, stdout io.Writer) error {
	s, err := openSocket(listen)
	if err != nil {
		return err
	}
	defer s.Close()
	defer context.AfterFunc(ctx, func() { s.Close() })()

	r := newRelay(s, table, offload)
	fmt.Fprintf(stdout, "listening on %v\n", s.local)
	for err == nil {
		_, err = r.step()
	}
	fmt.Fprintf(stdout, "%v Unsent=%d\n", r.forwarder.Counters(), r.unsent)
	if ctx.Err() != nil {
		return nil // the socket was closed on request
	}
	return err
}
