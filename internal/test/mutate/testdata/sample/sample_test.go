package sample

import "testing"

// These tests are weak on purpose.
func TestWeakly(t *testing.T) {
	if Default() == Required || Before(1, 1) || Relay(3, true).Value != 3 || Sum(3) != 5 {
		t.Fail()
	}
}

func TestAlwaysFails(t *testing.T) { t.Fail() }
