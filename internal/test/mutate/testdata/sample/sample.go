// Package sample has a little of everything that is mutated.
package sample

import "cmp"

type Level int

const (
	Required Level = iota
	Preferred
	NotNeeded
)

type Cause struct {
	Value  int
	Source bool
}

func Default() Level { return Preferred }

func Before(a, b int) bool { return cmp.Compare(a, b) < 0 }

func Relay(value int, source bool) Cause { return Cause{Value: value, Source: source} }

func Sum(n int) (sum int) {
	for n > 0 {
		sum = sum + min(n, 2)
		n--
	}
	return sum
}

func Untested() bool { return true }
