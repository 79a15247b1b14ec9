package conform

import (
	"context"
	"slices"
	"time"

	"github.com/interwork/interwork/fuzz"
)

const firstBatch, largestBatch = 256, 4096

// askMany gives a new process the cases and the end of its input. It returns
// the replies to the first few, or to none if it cannot tell which case went wrong.
//
// A crash loses the answers that were still in the program's buffer. So after
// one the batches start again from a single case, and grow while they go well.
func (p *Program) askMany(ctx context.Context, cases []fuzz.Case) ([]Reply, error) {
	began := time.Now()
	if err := p.start(); err != nil {
		return nil, err
	}
	defer p.restart()
	p.running.send(cases)
	p.running.endInput()
	replies, got, limit := p.collect(ctx, len(cases))
	isRubbish := func(r Reply) bool { return r.Mishap != "" }
	if len(replies) == len(cases) {
		if p.batchSize < firstBatch {
			p.lost += time.Since(began)
		}
		p.batchSize = min(4*p.batchSize, largestBatch)
		p.slowest = max(p.slowest, time.Since(began)/time.Duration(len(cases)))
		return replies, nil
	}
	defer func() { p.lost += time.Since(began) }()
	if len(cases) == 1 {
		return []Reply{p.blame(replies, got, limit)}, nil
	}
	if got == gotNothing {
		p.hangs++
	}
	brokeOff := got == gotNothing || got == gotEnd && p.running.hasEnded(time.Second) && !p.running.cmd.ProcessState.Success()
	if brokeOff && len(replies) < len(cases) && !slices.ContainsFunc(replies, isRubbish) {
		p.batchSize = 1
		return replies, nil
	}
	// Lines are missing or were added somewhere, so none can be matched with its case.
	p.batchSize = len(cases) / 2
	return nil, nil
}

// collect reads the replies to n cases, and one more if there is one.
func (p *Program) collect(ctx context.Context, n int) (replies []Reply, last event, limit time.Duration) {
	// A buffer holds the answers to many cases, so its first line may take as long as all of those.
	const casesInBuffer = 200
	for len(replies) <= n {
		limit = p.limit() + p.slowest*time.Duration(min(n, casesInBuffer))
		line, got := p.await(ctx, limit)
		if got != gotLine {
			return withoutBrokenLine(replies, n), got, limit
		}
		p.running.answered++
		replies = append(replies, ParseReply(line))
	}
	return replies, gotLine, limit
}

// withoutBrokenLine drops the last line of too few if it is not JSON, since a buffer ends anywhere.
func withoutBrokenLine(replies []Reply, n int) []Reply {
	if last := len(replies) - 1; last >= 0 && len(replies) < n && replies[last].Mishap != "" {
		return replies[:last]
	}
	return replies
}

// blame returns the reply to a case that was sent alone, and got no line or several.
func (p *Program) blame(replies []Reply, got event, waited time.Duration) Reply {
	if len(replies) == 0 {
		return p.replyOf(nil, got, waited)
	}
	if i := slices.IndexFunc(replies, func(r Reply) bool { return r.Mishap != "" }); i >= 0 {
		return replies[i]
	}
	return Reply{Mishap: Rubbish, Detail: "a second line"}
}
