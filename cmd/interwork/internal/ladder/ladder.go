// Package ladder draws messages between nodes as a ladder diagram, in text or
// in Mermaid, as they come. No name or label can be more than text in either.
package ladder

import (
	"fmt"
	"slices"
	"time"
)

// Step is one message.
type Step struct {
	Frame int64
	// Elapsed is the time since the first step.
	Elapsed time.Duration
	// From and To name the nodes, and are both empty if those are not known.
	From, To string
	Label    string
	// Bulk marks user traffic. Between two steps that are not, all equal ones are drawn as one.
	Bulk bool
}

// style is a way of drawing steps.
type style interface {
	draw(Step)
	finish()
}

// maxBulk bounds the different bulk steps that are counted at one time.
const maxBulk = 64

// Diagram draws the steps that are added to it. It does not report write
// errors: give it a writer that keeps them, such as a bufio.Writer.
type Diagram struct {
	style style
	bulk  []tally
}

type tally struct {
	first Step
	count int64
}

// Add draws s, at the latest when Close is called.
func (d *Diagram) Add(s Step) {
	if !s.Bulk {
		d.drawBulk()
		d.style.draw(s)
		return
	}
	i := slices.IndexFunc(d.bulk, func(t tally) bool {
		return t.first.From == s.From && t.first.To == s.To && t.first.Label == s.Label
	})
	if i >= 0 {
		d.bulk[i].count++
		return
	}
	if len(d.bulk) == maxBulk {
		d.drawBulk()
	}
	d.bulk = append(d.bulk, tally{s, 1})
}

func (d *Diagram) drawBulk() {
	for _, t := range d.bulk {
		if t.count > 1 {
			t.first.Label += fmt.Sprintf(" (%d times)", t.count)
		}
		d.style.draw(t.first)
	}
	d.bulk = d.bulk[:0]
}

// Close draws what is still held back.
func (d *Diagram) Close() {
	d.drawBulk()
	d.style.finish()
}
