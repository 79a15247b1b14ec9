package jsonform

import "bytes"

// scanner steps through text that json.Valid has accepted.
type scanner struct {
	rest []byte
}

// peek returns the first octet of the next value, key or closing bracket.
func (s *scanner) peek() byte {
	s.rest = bytes.TrimLeft(s.rest, " \t\r\n,:")
	return s.rest[0]
}

// accept consumes the next octet if it is c.
func (s *scanner) accept(c byte) bool {
	if s.peek() != c {
		return false
	}
	s.rest = s.rest[1:]
	return true
}

// value consumes a whole value, or a key, and returns its text.
func (s *scanner) value() []byte {
	first := s.peek()
	start := s.rest
	switch first {
	case '{', '[':
		s.rest = s.rest[1:]
		for !s.accept('}') && !s.accept(']') {
			s.value()
		}
	case '"':
		i := 1
		for ; s.rest[i] != '"'; i++ {
			if s.rest[i] == '\\' {
				i++
			}
		}
		s.rest = s.rest[i+1:]
	default:
		end := bytes.IndexAny(s.rest, " \t\r\n,]}")
		if end < 0 {
			end = len(s.rest)
		}
		s.rest = s.rest[end:]
	}
	return start[:len(start)-len(s.rest)]
}
