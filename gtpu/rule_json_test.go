package gtpu_test

import (
	"encoding/json"
	"net/netip"
	"strings"
	"testing"

	"github.com/interwork/interwork/gtpu"
)

func TestRuleJSON(t *testing.T) {
	const text = `{"teid":1,"matchQFIs":[1,63],"action":"RemoveQFI","peer":"192.0.2.1:2152","peerTEID":2}`
	rule := gtpu.Rule{TEID: 1, MatchQFIs: []uint8{1, 63}, Action: gtpu.RemoveQFI, Peer: netip.MustParseAddrPort("192.0.2.1:2152"), PeerTEID: 2}
	if got, err := json.Marshal(rule); err != nil || string(got) != text {
		t.Errorf("wrote %s, %v; want %s", got, err, text)
	}
	var read gtpu.Rule
	if err := json.Unmarshal([]byte(text), &read); err != nil || !read.Equal(rule) {
		t.Errorf("read %+v, %v; want %+v", read, err, rule)
	}
	for _, c := range []struct{ from, to, path string }{{"RemoveQFI", "Drop", "Rule.Action"}, {"63", "256", "Rule.MatchQFIs[1]"}, {"peerTEID", "other", "Rule"}} {
		if err := json.Unmarshal([]byte(strings.Replace(text, c.from, c.to, 1)), &read); err == nil || !strings.Contains(err.Error(), c.path+":") {
			t.Errorf("%s gave %v, want an error at %s", c.to, err, c.path)
		}
	}
	if got, err := json.Marshal(gtpu.Rule{}); err == nil {
		t.Errorf("a rule without an action was written as %s", got)
	}
}
