package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/interwork/interwork/cmd/interwork/internal/capture"
	"github.com/interwork/interwork/cmd/interwork/internal/follow"
	"github.com/interwork/interwork/cmd/interwork/internal/ladder"
	"github.com/interwork/interwork/gtpu"
)

const flowHelp = `Usage: interwork flow [-ue IDENTITY] [-name ADDRESS=NAME]... [-p PROTOCOL] [-mermaid] [FILE]...

Draws the messages of pcap or pcapng files, merged by time, or of standard input,
as a ladder diagram with a line for each address. An arrow shows its UE, what it
refuses, and whether it is a retransmission or had no answer.

  -ue IDENTITY        Draw only this UE: an IMSI, IMEI, MSISDN, GUTI, 5G-GUTI,
                      S-TMSI, IP address, NGAP or S1AP UE ID, TEID or SEID.
  -name ADDRESS=NAME  Call a node NAME. Addresses with one name share a line.
  -p PROTOCOL         Draw only ngap, s1ap, gtpv2, pfcp or gtpu.
  -mermaid            Write a Mermaid sequence diagram in place of text.

Examples:
  interwork flow handover.pcap
  interwork flow -ue 999123000000001 -name 192.0.2.2=amf-east n2.pcap n26.pcap s1.pcap
  interwork flow -p gtpv2 -mermaid handover.pcap > n26.mmd
`

func flow(c *console, args []string) error {
	var chosen capture.Protocol
	var selectors []follow.Selector
	nodes := newNodes()
	flags := flagsWithProtocol(&chosen)
	mermaid := flags.Bool("mermaid", false, "")
	flags.Func("name", "", nodes.setName)
	flags.Func("ue", "", func(text string) error {
		s, err := follow.ParseSelector(text)
		selectors = append(selectors, s)
		return err
	})
	paths, err := parseFlags(flags, args)
	if err != nil {
		return err
	}
	if err := checkOneStandardInput(paths); err != nil {
		return err
	}
	diagram := ladder.Text(c.stdout)
	if *mermaid {
		diagram = ladder.Mermaid(c.stdout)
	}
	diagram.Titles = nodes.title
	paths = c.unpack(orStandardInput(paths))
	d := newDrawing(c, nodes, chosen, len(paths) > 1)
	if len(selectors) == 0 {
		d.out = func(s ladder.Step, _ *follow.UE) { diagram.Add(s) }
		d.read(paths, chosen)
	} else if err := d.drawSelected(diagram, paths, selectors); err != nil {
		c.fail("%v", err)
	}
	diagram.Close()
	return nil
}

// A step is held back for a while, since later messages tell whose it is and whether it was answered.
const (
	maxHeld  = 1024
	holdTime = 20 * time.Second
)

// A drawing turns messages into steps.
type drawing struct {
	console      *console
	tracker      *follow.Tracker
	nodes        *nodes
	chosen       capture.Protocol
	severalFiles bool
	// out is given each finished step, and its UE or nil.
	out func(ladder.Step, *follow.UE)

	start      time.Time
	elapsed    time.Duration
	held       []heldStep
	lastOut    int64
	someUE     *follow.Event
	severalUEs bool
}

type heldStep struct {
	ladder.Step
	// event is nil for a message that is not followed.
	event *follow.Event
}

func newDrawing(c *console, nodes *nodes, chosen capture.Protocol, severalFiles bool) *drawing {
	d := &drawing{console: c, tracker: follow.NewTracker(), nodes: nodes, chosen: chosen, severalFiles: severalFiles}
	d.tracker.Silent = d.noteSilence
	return d
}

// read follows the messages of a protocol, or of all for "".
func (d *drawing) read(paths []string, followed capture.Protocol) {
	d.console.eachMerged(paths, followed, d.add, d.tracker.EndOfFile)
	d.tracker.Close()
	d.release(len(d.held))
}

func (d *drawing) add(s sighting) {
	p := s.payload
	if d.start.IsZero() {
		d.start = p.Time
	}
	if d.elapsed = 0; !p.Time.IsZero() {
		d.elapsed = p.Time.Sub(d.start)
	}
	step := heldStep{Step: d.stepAt(follow.Place{File: s.file, Frame: p.Frame})}
	step.From, step.To = d.nodes.ends(p.Source, p.Destination)
	if m, ok := s.followable(); ok {
		step.event = d.tracker.Feed(m)
		d.nodes.learn(step.From, step.To, step.event)
	}
	if d.chosen != "" && s.protocol != d.chosen {
		return
	}
	if s.err != nil {
		d.console.bad++
	}
	step.Label = label(s.protocol, s.reading)
	if p.Quoted {
		step.Label += " (quoted in an ICMP error)"
	}
	_, step.Bulk = s.message.(*gtpu.GPDU)
	d.held = append(d.held, step)
	if len(d.held) >= maxHeld {
		d.release(maxHeld / 4)
	}
	if d.elapsed-d.held[0].Elapsed > 2*holdTime {
		d.release(slices.IndexFunc(d.held, func(h heldStep) bool { return d.elapsed-h.Elapsed <= holdTime }))
	}
}

func (d *drawing) stepAt(p follow.Place) ladder.Step {
	step := ladder.Step{Frame: p.Frame, Elapsed: d.elapsed}
	if d.severalFiles {
		step.File = p.File + 1
	}
	return step
}

// noteSilence adds a line for a request that was drawn before it was known to have no answer.
func (d *drawing) noteSilence(request *follow.Event) {
	drawn := d.chosen == "" || protocolTitle(d.chosen) == request.Protocol
	if drawn && request.Order <= d.lastOut && request.Silence == follow.Unanswered {
		step := d.stepAt(request.Place)
		step.From, step.To = d.nodes.ends(request.Source, request.Destination)
		step.Label, step.Note = request.Protocol+" "+request.Name()+", above", true
		d.held = append(d.held, heldStep{step, request})
	}
}

// release passes on the oldest n steps.
func (d *drawing) release(n int) {
	steps := slices.Clone(d.held[:n])
	for _, h := range steps {
		if h.event != nil && h.event.UE() != nil && !h.event.UE().Identified() {
			d.tracker.Resolve(h.event.UE())
		}
	}
	d.countUEs()
	d.held = slices.Delete(d.held, 0, n)
	for _, h := range steps {
		var ue *follow.UE
		if h.event != nil {
			ue, d.lastOut = h.event.UE(), max(d.lastOut, h.event.Order)
			h.Label += d.remarks(h)
		}
		d.out(h.Step, ue)
	}
}

func (d *drawing) countUEs() {
	for _, h := range d.held {
		switch {
		case d.severalUEs || h.event == nil || h.event.UE() == nil:
		case d.someUE == nil:
			d.someUE = h.event
		default:
			d.severalUEs = d.someUE.UE() != h.event.UE()
		}
	}
}

// remarks is what the other messages add to a step's label.
func (d *drawing) remarks(h heldStep) string {
	e := h.event
	text := ""
	for _, r := range e.Refusals {
		text += fmt.Sprintf(" [%s refused: %s]", r.What, r.Cause)
	}
	named := e.UE() != nil && (d.severalUEs || e.UE().Identified())
	switch {
	case e.Repeats != nil && d.severalFiles:
		text += fmt.Sprintf(" [retransmission of %d:%d]", e.Repeats.File+1, e.Repeats.Frame)
	case e.Repeats != nil:
		text += fmt.Sprintf(" [retransmission of %d]", e.Repeats.Frame)
	case e.Silence == follow.Unanswered || e.Silence == follow.Overtaken:
		text += " [unanswered]"
	case e.Silence == follow.Unseen && (named || d.nodes.hasSent(h.To)):
		text += " [unanswered in the capture]"
	}
	if named {
		text += " [UE " + e.UE().Name() + "]"
	}
	return text
}
