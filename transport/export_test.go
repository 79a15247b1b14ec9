package transport

// SetNextSequence lets a test reach the wrap of the sequence numbers.
func (e *Endpoint[M]) SetNextSequence(n uint32) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.nextSequence = n
}

// Peers returns how many peers' recovery values are kept.
func (e *Endpoint[M]) Peers() int {
	e.mu.Lock()
	defer e.mu.Unlock()
	return len(e.peers)
}
