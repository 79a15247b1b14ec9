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
	// File counts from 1, and is 0 if there is only one.
	File int
	// Elapsed is the time since the first step.
	Elapsed time.Duration
	// From and To name the nodes, and are both empty if those are not known.
	From, To string
	Label    string
	// Bulk marks user traffic. Between two steps that are not, all equal ones are drawn as one.
	Bulk bool
	// Note marks a remark about From, which has no arrow.
	Note bool
}

// number is the frame, after its file if there are several.
func (s Step) number() string {
	if s.File == 0 {
		return fmt.Sprint(s.Frame)
	}
	return fmt.Sprint(s.File, ":", s.Frame)
}

// Titles returns what a node is called in the drawing. It is asked as late as possible.
type Titles func(node string) string

func (t Titles) of(node string) string {
	if t == nil {
		return node
	}
	return t(node)
}

// style is a way of drawing steps.
type style interface {
	draw(Step, Titles)
	finish(Titles)
}

// maxBulk bounds the different bulk steps that are counted at one time.
const maxBulk = 64

// Diagram draws the steps that are added to it. It does not report write
// errors: give it a writer that keeps them, such as a bufio.Writer.
type Diagram struct {
	// Titles may be nil, and then a node is called as the steps call it.
	Titles Titles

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
		d.style.draw(s, d.Titles)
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
		d.style.draw(t.first, d.Titles)
	}
	d.bulk = d.bulk[:0]
}

// Close draws what is still held back.
func (d *Diagram) Close() {
	d.drawBulk()
	d.style.finish(d.Titles)
}
