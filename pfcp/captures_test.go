package pfcp_test

import (
	"testing"

	"github.com/interwork/interwork/internal/tlvtest"
)

func TestCaptures(t *testing.T) {
	wire.Captures(t, []tlvtest.Breach{}, []int{})
}
