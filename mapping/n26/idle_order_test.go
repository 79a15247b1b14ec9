package n26_test

import (
	"testing"

	"github.com/interwork/interwork/mapping"
)

func TestIdleMove(t *testing.T) {
	eachWay(t, func(t *testing.T, u *idleUE) {
		u.move(u.ask(12))
		equal(t, "key", u.newKey(), u.mappedKey())
		equal(t, "bearers", u.newBearers(), mapping.EBIs(5, 6, 7))
	})
}
