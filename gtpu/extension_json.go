package gtpu

import (
	"encoding/json"

	"github.com/interwork/interwork/internal/run/jsonform"
)

// This file keeps the octets of JSON that was written when the frames were those
// of TS 38.415 V18.0.0.

// pduSetJSON is the stored form of a DownlinkPDUSet. JSON of the superseded frame
// has no key "form", so there its absence means PDUSetSuperseded and not zero.
type pduSetJSON struct {
	QFI               uint8                `json:"qfi"`
	SetSequenceNumber uint16               `json:"setSequenceNumber"`
	PDUSequenceNumber uint8                `json:"pduSequenceNumber"`
	EndOfDataBurst    Optional[uint8]      `json:"endOfDataBurst,omitzero"`
	EndPDU            bool                 `json:"endPDU,omitzero"`
	Importance        uint8                `json:"importance,omitzero"`
	Size              Optional[uint32]     `json:"size,omitzero"`
	Form              Optional[PDUSetForm] `json:"form,omitzero"`
}

// MarshalJSON writes the key "form" for every Form but PDUSetSuperseded.
func (f DownlinkPDUSet) MarshalJSON() ([]byte, error) {
	return json.Marshal(pduSetJSON{
		QFI: f.QFI, SetSequenceNumber: f.SetSequenceNumber, PDUSequenceNumber: f.PDUSequenceNumber,
		EndOfDataBurst: f.EndOfDataBurst, EndPDU: f.EndPDU, Importance: f.Importance, Size: f.Size,
		Form: Optional[PDUSetForm]{Value: f.Form, Present: f.Form != PDUSetSuperseded},
	})
}

// UnmarshalJSON reads the JSON form, and refuses unknown and missing members.
// Without the key "form", Form is PDUSetSuperseded.
func (f *DownlinkPDUSet) UnmarshalJSON(data []byte) error {
	type DownlinkPDUSet pduSetJSON // whose name starts an error's path
	var in DownlinkPDUSet
	if err := jsonform.Unmarshal(data, &in, protocol); err != nil {
		return err
	}
	*f = pduSetJSON(in).frame()
	return nil
}

func (j pduSetJSON) frame() DownlinkPDUSet {
	form, stated := j.Form.Get()
	if !stated {
		form = PDUSetSuperseded
	}
	return DownlinkPDUSet{
		QFI: j.QFI, SetSequenceNumber: j.SetSequenceNumber, PDUSequenceNumber: j.PDUSequenceNumber,
		EndOfDataBurst: j.EndOfDataBurst, EndPDU: j.EndPDU, Importance: j.Importance, Size: j.Size, Form: form,
	}
}

// UnmarshalJSON reads the JSON form, and refuses unknown and missing members.
// Burst and bit rate fields that were stored only in Unknown become typed.
func (e *Extension) UnmarshalJSON(data []byte) error {
	if err := jsonform.Unmarshal(data, e, protocol); err != nil {
		return err
	}
	if e.Unknown != nil && e.Unknown.Type == ExtensionPDUSessionContainer {
		e.adoptLaterFields(e.Unknown.Content)
	}
	return nil
}

// adoptLaterFields completes a typed container from its content as received, if
// the two differ only in the fields that V18.0.0 lacks.
func (e *Extension) adoptLaterFields(content []byte) {
	if e.DownlinkPDUSession != nil && hasPDUType(content, pduTypeDownlink) {
		var whole DownlinkPDUSession
		_ = whole.read(content) // a frame that is cut short still gives its first fields
		earlier := whole
		earlier.BurstSize = Optional[uint32]{}
		earlier.TimeToNextBurst = Optional[uint16]{}
		if *e.DownlinkPDUSession == earlier {
			*e.DownlinkPDUSession = whole
		}
	}
	if e.UplinkPDUSession != nil && hasPDUType(content, pduTypeUplink) {
		var whole UplinkPDUSession
		_ = whole.read(content)
		earlier := whole
		earlier.UplinkAvailableBitrate = Optional[uint32]{}
		earlier.DownlinkAvailableBitrate = Optional[uint32]{}
		if *e.UplinkPDUSession == earlier {
			*e.UplinkPDUSession = whole
		}
	}
}
