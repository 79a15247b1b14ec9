package n26

import (
	"sync"

	"github.com/interwork/interwork/codec"
)

// scratch has the buffers into which a step encodes only to see that it can.
var scratch = sync.Pool{New: func() any { return new([]byte) }}

// checkEncodes fails unless m can be encoded.
func (s *step) checkEncodes(at place, m codec.Message) { s.checkAppends(at, m.AppendBinary) }

// checkAppends takes a value's AppendBinary, which unlike an interface can leave it on the stack.
func (s *step) checkAppends(at place, appendBinary func([]byte) ([]byte, error)) {
	if s.failed() {
		return
	}
	buffer, _ := scratch.Get().(*[]byte)
	octets, err := appendBinary((*buffer)[:0])
	s.check(at, err)
	if err == nil {
		*buffer = octets
	}
	scratch.Put(buffer)
}
