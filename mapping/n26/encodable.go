package n26

import (
	"github.com/interwork/interwork/codec"
)

// usualSize holds most of what a step encodes only to see that it can.
const usualSize = 256

// checkEncodes fails unless m can be encoded.
func (s *step) checkEncodes(at place, m codec.Message) { s.checkAppends(at, m.AppendBinary) }

// checkAppends takes a value's AppendBinary, which unlike an interface can leave it on the stack.
func (s *step) checkAppends(at place, appendBinary func([]byte) ([]byte, error)) {
	if s.failed() {
		return
	}
	_, err := appendBinary(make([]byte, 0, usualSize))
	s.check(at, err)
}
