package follow

// recent is a map that remembers at least its last recentSize keys, and at most twice as many.
type recent[K comparable, V any] struct {
	young, old map[K]V
}

const recentSize = 8192

func (r *recent[K, V]) get(k K) V {
	if v, ok := r.young[k]; ok {
		return v
	}
	return r.old[k]
}

func (r *recent[K, V]) put(k K, v V) {
	if r.young == nil || len(r.young) >= recentSize {
		r.old, r.young = r.young, map[K]V{}
	}
	r.young[k] = v
}
