package main

import (
	"bufio"
	"errors"
	"iter"
	"slices"
	"time"

	"github.com/interwork/interwork/cmd/interwork/internal/capture"
	"github.com/interwork/interwork/cmd/interwork/internal/follow"
)

// A sighting is one message of one of several captures. It is valid until the next of that capture is read.
type sighting struct {
	reading
	// file is the capture's place among the arguments.
	file     int
	payload  *capture.Payload
	protocol capture.Protocol
}

// followable returns the message for package follow, unless there is none or it is only quoted.
func (s sighting) followable() (follow.Message, bool) {
	p := s.payload
	return follow.Message{
		Place:  follow.Place{File: s.file, Frame: p.Frame, Time: p.Time},
		Source: p.Source, Destination: p.Destination,
		Decoded: s.message, Octets: p.Data, Damaged: s.err != nil,
	}, s.message != nil && !p.Quoted
}

func checkOneStandardInput(paths []string) error {
	if i := slices.Index(paths, "-"); i >= 0 && slices.Contains(paths[i+1:], "-") {
		return errors.New("standard input can be read only once")
	}
	return nil
}

// sightings yields the messages of one capture, and counts them.
func (c *console) sightings(file int, path string, chosen capture.Protocol) iter.Seq[sighting] {
	return func(yield func(sighting) bool) {
		wanted := true
		c.read(path, func(name string, r *bufio.Reader) error {
			if !capture.Detect(r) {
				return errors.New("not a pcap or pcapng file")
			}
			return c.eachCaptured(name, r, chosen, func(p *capture.Payload, protocol capture.Protocol, m reading) {
				c.count(false)
				wanted = wanted && yield(sighting{m, file, p, protocol})
			})
		})
	}
}

// eachMerged calls found for the messages of all the captures in the order of
// time, and ended when a capture has no more. Each keeps its own order.
func (c *console) eachMerged(paths []string, chosen capture.Protocol, found func(sighting), ended func(file int, last time.Time)) {
	type source struct {
		head sighting
		next func() (sighting, bool)
	}
	var sources []source
	for file, path := range paths {
		next, stop := iter.Pull(c.sightings(file, path, chosen))
		defer stop()
		if head, ok := next(); ok {
			sources = append(sources, source{head, next})
		}
	}
	for len(sources) > 0 {
		earliest := 0
		for i, s := range sources {
			if s.head.payload.Time.Before(sources[earliest].head.payload.Time) {
				earliest = i
			}
		}
		s := &sources[earliest]
		file, last := s.head.file, s.head.payload.Time
		found(s.head)
		var more bool
		if s.head, more = s.next(); !more {
			ended(file, last)
			sources = slices.Delete(sources, earliest, earliest+1)
		}
	}
}
