// Package conform runs another program through the cases of [fuzz.Suite], judges
// its answers, and reports the failures by their likely cause.
package conform

import (
	"context"
	"fmt"
	"time"

	"github.com/interwork/interwork/fuzz"
)

// Program is a parser under test, which reads lines of hex and writes lines of JSON.
//
// It is asked one case at a time, so that a crash or a hang is that case's. If it
// turns out to hold its output back until its input ends, it gets batches instead.
type Program struct {
	Command []string
	// Timeout is how long an answer may take.
	Timeout time.Duration
	// Patience is how much time may go on crashes, hangs and rubbish before the run stops.
	Patience time.Duration

	running *process
	// startup is how much longer the first answer of a process may take.
	startup time.Duration
	// flushes and buffers are set once the program has shown that it does so.
	flushes, buffers bool
	// probes counts the answers that came only after the input was closed, or not even then.
	probes    int
	batchSize int
	// slowest is the longest that an answer has taken, leaving out the first of a process.
	slowest time.Duration
	hangs   int
	lost    time.Duration
}

// Reply is an answer, or what happened in its place.
type Reply struct {
	Answer
	// Mishap is empty for an answer.
	Mishap Symptom
	// Detail says more of the mishap.
	Detail string
}

// Run gives each case in turn to the program, and its reply to each. It stops
// early if ctx ends or patience runs out. The error is that of starting the program.
func (p *Program) Run(ctx context.Context, cases []fuzz.Case, each func(Reply)) error {
	defer p.finish()
	p.batchSize = firstBatch
	for len(cases) > 0 && p.lost < p.Patience {
		var replies []Reply
		var err error
		if p.buffers {
			replies, err = p.askMany(ctx, cases[:min(len(cases), p.batchSize)])
		} else {
			replies, err = p.askOne(ctx, cases[:1])
		}
		if err != nil || ctx.Err() != nil {
			return err
		}
		for _, r := range replies {
			each(r)
		}
		cases = cases[len(replies):]
	}
	return nil
}

// finish lets the program end by itself, so that it can write its coverage or its log.
func (p *Program) finish() {
	if p.running != nil {
		p.running.endInput()
		p.running.hasEnded(p.Timeout)
		p.restart()
	}
}

func (p *Program) start() (err error) {
	if p.running == nil {
		p.running, err = startProcess(p.Command)
	}
	return err
}

// restart ends the process, so that the next case gets a new one.
func (p *Program) restart() {
	p.running.stop()
	p.running = nil
}

// event is the result of waiting for a line.
type event int

const (
	gotLine event = iota
	gotEnd
	gotNothing
)

func (p *Program) await(ctx context.Context, limit time.Duration) ([]byte, event) {
	timer := time.NewTimer(limit)
	defer timer.Stop()
	select {
	case line, open := <-p.running.lines:
		if !open {
			return nil, gotEnd
		}
		return line, gotLine
	case <-timer.C:
	case <-ctx.Done():
	}
	return nil, gotNothing
}

// limit returns how long to wait for the next answer. After a few hangs it is
// cut to a few times the slowest answer, so that more of the suite gets run.
func (p *Program) limit() time.Duration {
	const fullWaits, margin, shortest = 3, 4, 250 * time.Millisecond
	limit := p.Timeout
	if p.hangs >= fullWaits && p.slowest > 0 {
		limit = min(limit, max(shortest, margin*p.slowest))
	}
	if p.running.answered == 0 {
		limit += 2 * p.startup
	}
	return limit
}

// askOne sends a case and waits for its answer.
func (p *Program) askOne(ctx context.Context, one []fuzz.Case) ([]Reply, error) {
	began := time.Now()
	isFresh, isRestart := p.running == nil, p.running == nil && p.startup > 0
	if err := p.start(); err != nil {
		return nil, err
	}
	if !p.running.send(one) {
		p.restart()
		p.lost += time.Since(began)
		return []Reply{{Mishap: Rubbish, Detail: "it answers without reading its input"}}, nil
	}
	limit := p.limit()
	line, got := p.await(ctx, limit)
	if got == gotNothing && !p.flushes {
		line, got = p.probe(ctx, began)
	}
	reply := p.replyOf(line, got, limit)
	took := time.Since(began)
	if got == gotLine && !p.running.inputHasEnded {
		p.flushes = true
		p.running.answered++
		if isFresh {
			p.startup = max(p.startup, took)
		} else {
			p.slowest = max(p.slowest, took)
		}
	}
	if !p.isInStep(ctx, &reply) {
		p.restart()
	}
	if reply.Mishap != "" || isRestart {
		p.lost += time.Since(began)
	}
	return []Reply{reply}, nil
}

// probe closes the input of a program that has never answered. If an answer then
// comes, the program buffers its output or is slow to start.
func (p *Program) probe(ctx context.Context, began time.Time) ([]byte, event) {
	const timeoutsToStart, atOnce = 5, 250 * time.Millisecond
	limit := p.Timeout
	if p.probes++; p.probes == 1 {
		limit *= timeoutsToStart
	}
	p.running.endInput()
	closed := time.Now()
	line, got := p.await(ctx, limit)
	if got != gotLine {
		return nil, gotNothing
	}
	p.buffers = time.Since(closed) < atOnce || p.startup > 0
	p.startup = time.Since(began)
	if p.buffers {
		p.startup = time.Since(closed)
	}
	return line, got
}

func (p *Program) replyOf(line []byte, got event, waited time.Duration) Reply {
	switch got {
	case gotNothing:
		p.hangs++
		return Reply{Mishap: Hang, Detail: fmt.Sprintf("no answer in %v", waited.Round(10*time.Millisecond))}
	case gotEnd:
		status, complaint := p.running.ending()
		if complaint != "" {
			status += ": " + complaint
		}
		return Reply{Mishap: Crash, Detail: status}
	}
	return ParseReply(line)
}

// isInStep reports whether the process's next line will be the answer to the next case.
// If the process has more to say about this one, that goes into the reply.
func (p *Program) isInStep(ctx context.Context, reply *Reply) bool {
	switch {
	case p.running.inputHasEnded, reply.Mishap == Crash, reply.Mishap == Hang:
		return false
	case reply.Mishap == Rubbish:
		return p.skipToAnswer(ctx)
	}
	select {
	case line, open := <-p.running.lines:
		if open {
			*reply = Reply{Mishap: Rubbish, Detail: "a second line: " + string(line)}
		}
		return false
	default:
		return true
	}
}

// skipToAnswer reports whether an answer soon follows the rubbish, as it does after a line of a log.
func (p *Program) skipToAnswer(ctx context.Context) bool {
	const mostLines, soon = 100, 20 * time.Millisecond
	for range mostLines {
		line, got := p.await(ctx, soon)
		if got != gotLine {
			return false
		}
		if ParseReply(line).Mishap == "" {
			return true
		}
	}
	return false
}
