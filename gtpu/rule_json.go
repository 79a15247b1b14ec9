package gtpu

import (
	"encoding/json"
	"net/netip"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/jsonform"
)

// ruleJSON is a Rule's stored form. Its QFIs have a type of their own, since
// encoding/json writes a []uint8 as base64.
type ruleJSON struct {
	TEID      uint32         `json:"teid"`
	MatchQFIs []qfiJSON      `json:"matchQFIs,omitzero"`
	Action    string         `json:"action"`
	QFI       uint8          `json:"qfi,omitzero"`
	Peer      netip.AddrPort `json:"peer"`
	PeerTEID  uint32         `json:"peerTEID"`
}

type qfiJSON uint8

func (q qfiJSON) MarshalJSON() ([]byte, error) { return json.Marshal(uint8(q)) }

// MarshalJSON writes the QFIs as numbers, and the action by name. An action that has
// no name is an error.
func (r Rule) MarshalJSON() ([]byte, error) {
	if r.Action < Relay || r.Action > RemoveQFI {
		return nil, noSuchAction(r.Action.String())
	}
	out := ruleJSON{TEID: r.TEID, Action: r.Action.String(), QFI: r.QFI, Peer: r.Peer, PeerTEID: r.PeerTEID}
	for _, q := range r.MatchQFIs {
		out.MatchQFIs = append(out.MatchQFIs, qfiJSON(q))
	}
	return json.Marshal(out)
}

// UnmarshalJSON replaces r with the rule in data, and refuses keys that it does not know.
func (r *Rule) UnmarshalJSON(data []byte) error {
	type Rule ruleJSON // whose name starts an error's path
	var in Rule
	if err := jsonform.Unmarshal(data, &in, "gtpu"); err != nil {
		return err
	}
	action := Relay
	for ; action.String() != in.Action; action++ {
		if action == RemoveQFI {
			return noSuchAction(in.Action)
		}
	}
	r.TEID, r.MatchQFIs, r.Action, r.QFI, r.Peer, r.PeerTEID = in.TEID, nil, action, in.QFI, in.Peer, in.PeerTEID
	for _, q := range in.MatchQFIs {
		r.MatchQFIs = append(r.MatchQFIs, uint8(q))
	}
	return nil
}

func noSuchAction(name string) error {
	e := fault.New(codec.ErrInvalid, "%.40q is none of Relay, InsertQFI and RemoveQFI", name)
	return fault.Root(fault.In(e, "Action"), "gtpu", "Rule")
}
