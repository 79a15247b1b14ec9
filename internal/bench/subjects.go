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

	ies                            int
	decode, encode, look           *operation
	reuse                          *operation // decode with a Decoder
	releasedDecode, releasedEncode *operation // nil unless released.sh runs the command
	peerDecode, peerEncode         *operation // nil where no peer can read the message
	// floor allocates as many bytes as decode does, in one block, and does nothing else.
	floor     *operation
	allocated uint64
	block     []byte
}

func (s *subject) operations() iter.Seq2[string, *operation] {
	return func(yield func(string, *operation) bool) {
		names := []string{"decode", "reuse", "peerDecode", "releasedDecode", "floor", "encode", "peerEncode", "releasedEncode", "look"}
		for i, op := range []*operation{
			s.decode, s.reuse, s.peerDecode, s.releasedDecode, s.floor, s.encode, s.peerEncode, s.releasedEncode, s.look,
		} {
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
		return withOurs(s, ngap.Unmarshal, new(ngap.Decoder).Decode, countElements)
	case "s1ap":
		s.look = &operation{run: func() error { _, err := s1ap.Parse(b); return err }}
		return withOurs(s, s1ap.Unmarshal, new(s1ap.Decoder).Decode, countElements)
	case "pfcp":
		s.withGoPFCP()
		return withOurs(s, pfcp.Unmarshal, new(pfcp.Decoder).Decode, func(pfcp.Message) (int, error) {
			view, err := pfcp.Parse(b)
			return countRaw(view.IEs(), func(ie pfcp.RawIE) bool { return ie.Type.IsGrouped() }), err
		})
	case "gtpv2":
		return withOurs(s, gtpv2.Unmarshal, new(gtpv2.Decoder).Decode, func(gtpv2.Message) (int, error) {
			view, err := gtpv2.Parse(b)
			return countRaw(view.IEs(), func(ie gtpv2.RawIE) bool { return ie.Type.IsGrouped() }), err
		})
	}
	return nil
}

// released has, for each protocol that released.sh adds, what gives a subject the operations of the earlier commit.
var released = map[string]func(*subject) error{}

// encodable is what a message of any commit can do.
type encodable interface {
	AppendBinary([]byte) ([]byte, error)
}

//nolint:unused // The files that released.sh writes call it.
func releasedAs[M encodable](unmarshal func([]byte) (M, error)) func(*subject) error {
	return func(s *subject) (err error) {
		s.releasedDecode, s.releasedEncode, err = decodeAndEncode(s.Bytes, unmarshal)
		return err
	}
}

func decodeAndEncode[M encodable](b []byte, unmarshal func([]byte) (M, error)) (decode, encode *operation, err error) {
	m, err := unmarshal(b)
	if err != nil {
		return nil, nil, err
	}
	var buffer []byte
	decode = &operation{run: func() error { _, err := unmarshal(b); return err }}
	encode = &operation{run: func() (err error) { buffer, err = m.AppendBinary(buffer[:0]); return err }}
	return decode, encode, encode.run()
}

func withOurs[M codec.Message](s *subject, unmarshal, reuse func([]byte) (M, error), count func(M) (int, error)) error {
	m, err := reuse(s.Bytes)
	if err != nil {
		return err
	}
	s.reuse = &operation{run: func() error { _, err := reuse(s.Bytes); return err }}
	if s.decode, s.encode, err = decodeAndEncode(s.Bytes, unmarshal); err != nil {
		return err
	}
	if addReleased := released[s.Protocol]; addReleased != nil {
		if err := addReleased(s); err != nil {
			return fmt.Errorf("the earlier commit: %w", err)
		}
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
