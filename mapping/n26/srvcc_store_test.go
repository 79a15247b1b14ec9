package n26_test

import (
	"encoding/json"
	"testing"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/test/reference"
)

// The file has an MME_SRVCC's context at each state in which it waits, as the first release
// with that node wrote it.
func TestStoredSRVCCContextsGoOn(t *testing.T) {
	goOn := map[string]func(*voiceCall){
		"preparing": func(c *voiceCall) {
			equal(t, "MSC number", c.answerAMF(c.acceptance()).MSCNumber, mscNumber())
		},
		"prepared": func(c *voiceCall) {
			notification, err := c.node.ForwardRelocationCompleteNotification(&c.ue, c.arrival())
			c.must(err)
			equal(t, "the AMF's TEID", notification.TEID, c.atAMF.N26.TEID)
		},
		"cancelled early, unauthenticated": func(c *voiceCall) {
			left := c.node.Release(&c.ue)
			equal(t, "rejection", left.Rejection, new(c.failure()))
			equal(t, "cancellation", left.Cancel, &gtpv2.SRVCCPSToCSCancelNotification{MEI: new(c.atAMF.MEI), CancelCause: gtpv2.SRVCCCauseCancelledBySource})
		},
	}
	stored := reference.Vectors(t, "../../testdata/stored/srvcc-contexts-1.jsonl.gz", "")
	equal(t, "number of contexts", len(stored), len(goOn))
	for _, v := range stored {
		c := newVoiceCall(t)
		c.must(json.Unmarshal(v.Value, &c.ue))
		again, err := json.Marshal(c.ue)
		c.must(err)
		equal(t, v.Case, string(again), string(v.Value))
		goOn[v.Case](c)
	}
}
