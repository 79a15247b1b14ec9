package main

import (
	"bufio"
	"errors"
	"time"

	"github.com/interwork/interwork/cmd/interwork/internal/capture"
	"github.com/interwork/interwork/cmd/interwork/internal/ladder"
	"github.com/interwork/interwork/gtpu"
)

func flow(c *console, args []string) error {
	var chosen capture.Protocol
	flags := flagsWithProtocol(&chosen)
	mermaid := flags.Bool("mermaid", false, "")
	paths, err := parseFlags(flags, args)
	if err != nil {
		return err
	}
	if len(paths) > 1 {
		return errors.New("flow takes one capture")
	}
	diagram := ladder.Text(c.stdout)
	if *mermaid {
		diagram = ladder.Mermaid(c.stdout)
	}
	c.read(orStandardInput(paths)[0], func(name string, r *bufio.Reader) error {
		if !capture.Detect(r) {
			return errors.New("not a pcap or pcapng file")
		}
		return c.drawCapture(diagram, name, r, chosen)
	})
	return nil
}

func (c *console) drawCapture(diagram *ladder.Diagram, name string, r *bufio.Reader, chosen capture.Protocol) error {
	var start time.Time
	err := c.eachCaptured(name, r, chosen, func(p *capture.Payload, protocol capture.Protocol, m reading) {
		step := ladder.Step{Frame: p.Frame, Label: label(protocol, m)}
		if start.IsZero() {
			start = p.Time
		}
		if !p.Time.IsZero() {
			step.Elapsed = p.Time.Sub(start)
		}
		if p.Quoted {
			step.Label += " (quoted in an ICMP error)"
		}
		step.From, step.To = nodes(p)
		_, step.Bulk = m.message.(*gtpu.GPDU)
		c.count(m.err != nil)
		diagram.Add(step)
	})
	diagram.Close()
	return err
}

// nodes names the two ends by address. If both are on one address, as in a
// test bed, an end that listens keeps its port so that the arrow has somewhere to go.
func nodes(p *capture.Payload) (from, to string) {
	if !p.Source.IsValid() {
		return "", ""
	}
	from, to = p.Source.Addr().String(), p.Destination.Addr().String()
	if from != to || p.Source == p.Destination {
		return from, to
	}
	sourceListens, destinationListens := capture.IsRegisteredPort(p.Source.Port()), capture.IsRegisteredPort(p.Destination.Port())
	if sourceListens || !destinationListens {
		from = p.Source.String()
	}
	if destinationListens || !sourceListens {
		to = p.Destination.String()
	}
	return from, to
}
