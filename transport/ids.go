package transport

import (
	"crypto/rand"
	"encoding/binary"
	"iter"
	"maps"
	"sync"
)

// IDs hands out identifiers that cannot be guessed (TS 29.274 4.1), and finds
// the caller's value by them. The zero value is empty and ready, and it is safe
// for concurrent use.
type IDs[ID ~uint32 | ~uint64, V any] struct {
	mu     sync.RWMutex
	values map[ID]V
}

// TEIDs are the tunnel identifiers of a GTP node.
type TEIDs[V any] = IDs[uint32, V]

// SEIDs are the session identifiers of a PFCP node.
type SEIDs[V any] = IDs[uint64, V]

// Allocate returns a new identifier for value. It comes from crypto/rand, and
// is neither 0 nor in use.
func (s *IDs[ID, V]) Allocate(value V) ID {
	for {
		if id := ID(random()); s.Claim(id, value) {
			return id
		}
	}
}

// Claim takes a given identifier for value, as when contexts are restored from
// storage. It reports false, and changes nothing, if id is 0 or in use.
func (s *IDs[ID, V]) Claim(id ID, value V) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if _, used := s.values[id]; used || id == 0 {
		return false
	}
	if s.values == nil {
		s.values = make(map[ID]V)
	}
	s.values[id] = value
	return true
}

// Lookup returns the value of id, and whether id is in use.
func (s *IDs[ID, V]) Lookup(id ID) (V, bool) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	value, used := s.values[id]
	return value, used
}

// Release frees id. It returns the value that id had, and whether it was in use.
func (s *IDs[ID, V]) Release(id ID) (V, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	value, used := s.values[id]
	delete(s.values, id)
	return value, used
}

// Len returns the number of identifiers in use.
func (s *IDs[ID, V]) Len() int {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return len(s.values)
}

// All yields the identifiers in use when it is called, with their values, in
// no order. The loop may allocate and release.
func (s *IDs[ID, V]) All() iter.Seq2[ID, V] {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return maps.All(maps.Clone(s.values))
}

func random() uint64 {
	var b [8]byte
	rand.Read(b[:])
	return binary.BigEndian.Uint64(b[:])
}
