package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/signal"
	"strings"
	"sync"
	"syscall"

	"github.com/interwork/interwork/cmd/interwork/internal/plain"
	"github.com/interwork/interwork/internal/sim/peer"
	"github.com/interwork/interwork/internal/sim/report"
)

// A peerRun is the command while it runs. Its UEs report from many goroutines.
type peerRun struct {
	*console
	peerOptions

	mutex      sync.Mutex
	procedures int
	outcomes   map[peer.Outcome]int
	faults     int
	// enough is called once -n procedures have ended.
	enough func()
}

func runPeer(c *console, args []string) error {
	options, err := parsePeerFlags(args)
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	r := &peerRun{console: c, peerOptions: options, outcomes: map[peer.Outcome]int{}, enough: stop}
	if err := r.play(ctx); err != nil {
		c.fail("%v", err)
	}
	return nil
}

func (r *peerRun) play(ctx context.Context) error {
	conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(r.listen))
	if err != nil {
		return err
	}
	socket, err := newWatchedSocket(conn, r.out, r.fault)
	if err != nil {
		return errors.Join(err, conn.Close())
	}
	r.config.Report = r.report
	p, err := peer.New(socket, r.config)
	if err != nil {
		return errors.Join(err, socket.Close())
	}
	r.say(fmt.Sprintf("listening on %v\n", conn.LocalAddr()))

	closed := make(chan error, 1)
	ctx, finish := context.WithCancel(ctx)
	go func() {
		socket.checkUntil(ctx)
		closed <- p.Close()
	}()
	if r.remote.IsValid() {
		err = r.begin(ctx, p)
		finish()
	}
	err = errors.Join(err, <-closed, socket.finish())
	finish()
	r.summarise()
	return err
}

// begin plays -n procedures, one after the other, for subscribers that follow each other.
func (r *peerRun) begin(ctx context.Context, p *peer.Peer) error {
	for i := 0; i < max(r.limit, 1) && ctx.Err() == nil; i++ {
		imsi, err := nthIMSI(r.config.Scenario.Subscriber.IMSI, i)
		if err != nil {
			return err
		}
		result, err := p.Begin(r.procedure, r.remote, imsi)
		if err != nil && ctx.Err() == nil {
			return err
		}
		if result.Outcome != peer.Completed && result.Outcome != peer.Cancelled {
			r.mutex.Lock()
			r.failed = true
			r.mutex.Unlock()
		}
	}
	return nil
}

func (r *peerRun) say(text string) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.print(text)
	_ = r.stdout.Flush() // the writer keeps its error
}

// fault prints something that is wrong with the other side.
func (r *peerRun) fault(ue, text string) {
	r.mutex.Lock()
	r.faults++
	r.failed = true
	r.mutex.Unlock()
	r.say(plain.Text(strings.Join(strings.Fields("wrong: "+ue+" "+text), " ")) + "\n")
}

func (r *peerRun) report(result peer.Report) {
	title := plain.Text(fmt.Sprintf("%s: %s, %s", result.UE, result.Procedure, result.Outcome))
	var text strings.Builder
	if r.quiet {
		text.WriteString(title + "\n")
	} else {
		for line := range strings.SplitSeq(strings.TrimSuffix(report.Ladder(title, result.Trace), "\n"), "\n") {
			text.WriteString(plain.Text(line) + "\n")
		}
	}
	r.say(text.String())
	for _, fault := range result.Faults {
		r.fault(result.UE, fault)
	}

	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.outcomes[result.Outcome]++
	if r.procedures++; r.procedures == r.limit && !r.remote.IsValid() {
		r.enough()
	}
}

func (r *peerRun) summarise() {
	r.say(fmt.Sprintf("%d completed, %d cancelled, %d refused, %d unfinished; %d wrong\n",
		r.outcomes[peer.Completed], r.outcomes[peer.Cancelled], r.outcomes[peer.Refused], r.outcomes[peer.Unfinished], r.faults))
}
