package main

import (
	"encoding/json"
	"fmt"
	"iter"
	"os"

	free5gc "github.com/free5gc/ngap/message"
	gopfcp "github.com/wmnsk/go-pfcp/message"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

// subject is one message and what is done with it.
type subject struct {
	Protocol string       `json:"protocol"`
	Message  string       `json:"message"`
	Bytes    codec.Octets `json:"hex"`

	ies                    int
	decode, encode, look   *operation
	peerDecode, peerEncode *operation // nil where no peer can read the message
	// floor allocates as many bytes as decode does, in one block, and does nothing else.
	floor     *operation
	allocated uint64
	block     []byte
}

func (s *subject) operations() iter.Seq2[string, *operation] {
	return func(yield func(string, *operation) bool) {
		names := []string{"decode", "peerDecode", "floor", "encode", "peerEncode", "look"}
		for i, op := range []*operation{s.decode, s.peerDecode, s.floor, s.encode, s.peerEncode, s.look} {
			if op != nil && !yield(names[i], op) {
				return
			}
		}
	}
}

// load returns the first message of each type in a file, for the four signalling codecs.
func load(path string) ([]*subject, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	var subjects []*subject
	seen := map[[2]string]bool{}
	for d := json.NewDecoder(f); d.More(); {
		s := new(subject)
		if err := d.Decode(s); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		if key := [2]string{s.Protocol, s.Message}; !seen[key] {
			seen[key] = true
			if err := s.prepare(); err != nil {
				return nil, fmt.Errorf("%s: %s: %w", path, s.Message, err)
			}
			if s.decode != nil {
				subjects = append(subjects, s)
			}
		}
	}
	return subjects, nil
}

func (s *subject) prepare() (err error) {
	b := s.Bytes
	switch s.Protocol {
	case "ngap":
		s.look = &operation{run: func() error { _, err := ngap.Parse(b); return err }}
		s.withFree5GC()
		return withOurs(s, ngap.Unmarshal, countElements)
	case "s1ap":
		s.look = &operation{run: func() error { _, err := s1ap.Parse(b); return err }}
		return withOurs(s, s1ap.Unmarshal, countElements)
	case "pfcp":
		s.withGoPFCP()
		return withOurs(s, pfcp.Unmarshal, func(pfcp.Message) (int, error) {
			view, err := pfcp.Parse(b)
			return countRaw(view.IEs(), func(ie pfcp.RawIE) bool { return ie.Type.IsGrouped() }), err
		})
	case "gtpv2":
		return withOurs(s, gtpv2.Unmarshal, func(gtpv2.Message) (int, error) {
			view, err := gtpv2.Parse(b)
			return countRaw(view.IEs(), func(ie gtpv2.RawIE) bool { return ie.Type.IsGrouped() }), err
		})
	}
	return nil
}

func withOurs[M codec.Message](s *subject, unmarshal func([]byte) (M, error), count func(M) (int, error)) error {
	m, err := unmarshal(s.Bytes)
	if err != nil {
		return err
	}
	var buffer []byte
	s.decode = &operation{run: func() error { _, err := unmarshal(s.Bytes); return err }}
	s.encode = &operation{run: func() (err error) { buffer, err = m.AppendBinary(buffer[:0]); return err }}
	if err := s.encode.run(); err != nil {
		return err
	}
	s.allocated = s.decode.bytesAllocated()
	s.floor = &operation{run: func() error { s.block = make([]byte, s.allocated); return nil }}
	s.ies, err = count(m)
	return err
}

func (s *subject) withFree5GC() {
	m, err := free5gc.Parse(s.Bytes)
	if err != nil {
		return
	}
	if _, err := m.MarshalBinary(); err != nil {
		return
	}
	s.peerDecode = &operation{run: func() error { _, err := free5gc.Parse(s.Bytes); return err }}
	s.peerEncode = &operation{run: func() error { _, err := m.MarshalBinary(); return err }}
}

// withGoPFCP gives the peer a reused buffer too.
func (s *subject) withGoPFCP() {
	m, err := gopfcp.Parse(s.Bytes)
	if err != nil {
		return
	}
	buffer := make([]byte, m.MarshalLen())
	s.peerDecode = &operation{run: func() error { _, err := gopfcp.Parse(s.Bytes); return err }}
	s.peerEncode = &operation{run: func() error { return m.MarshalTo(buffer[:m.MarshalLen()]) }}
}
