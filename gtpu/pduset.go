package gtpu

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// DownlinkPDUSet is DL PDU SET INFORMATION as TS 38.415 V18.0.0 lays it out
// (6.5.2.1): the content of a PDU Set Information Container.
type DownlinkPDUSet struct {
	// QFI is the QoS flow of the packet, 0 to 63.
	QFI uint8 `json:"qfi"`
	// SetSequenceNumber (PSSN) identifies the PDU set.
	SetSequenceNumber uint16 `json:"setSequenceNumber"`
	// PDUSequenceNumber (PSN) counts the PDUs of the set, from 0.
	PDUSequenceNumber uint8 `json:"pduSequenceNumber"`
	// EndOfDataBurst (EDB) is 0 to 7. EndPDU and Importance share its octet, so
	// they can be sent only if it is present.
	EndOfDataBurst Optional[uint8] `json:"endOfDataBurst,omitzero"`
	// EndPDU (EPDU) marks the last PDU of the set.
	EndPDU bool `json:"endPDU,omitzero"`
	// Importance (PSI) is 0, the highest, to 15.
	Importance uint8 `json:"importance,omitzero"`
	// Size is that of all PDUs of the set together, in 24 bits.
	Size Optional[uint32] `json:"size,omitzero"`
}

// | PDU type = 0 | spare | PSSI | EDBI |
// | spare | QFI                        |
// and after the two sequence numbers, with EDBI:
// | EPDU | EDB | PSI                   |
const (
	setPSSI       = 0x02
	setEDBI       = 0x01
	setEPDU       = 0x80
	edbShift      = 4
	maxEDB        = 7
	maxImportance = 15
)

// AppendBinary appends the frame with its padding, as the Content of a RawExtension.
func (f *DownlinkPDUSet) AppendBinary(b []byte) ([]byte, error) {
	extended, err := f.append(b)
	return appended(b, extended, err, "DownlinkPDUSet")
}

// UnmarshalBinary reads the Content of a RawExtension without allocating, and
// skips padding and future fields.
func (f *DownlinkPDUSet) UnmarshalBinary(b []byte) error { return rooted(f.read(b), "DownlinkPDUSet") }

func (f *DownlinkPDUSet) append(b []byte) ([]byte, *codec.Error) {
	switch {
	case f == nil:
		return nil, errNil()
	case f.QFI > maxQFI:
		return nil, outOfRange("QFI", uint32(f.QFI), maxQFI)
	case !f.EndOfDataBurst.Present && (f.EndPDU || f.Importance != 0):
		return nil, fault.In(fault.New(codec.ErrMissing, "EndPDU and Importance are sent in its octet"), "EndOfDataBurst")
	case f.EndOfDataBurst.Present && f.EndOfDataBurst.Value > maxEDB:
		return nil, outOfRange("EndOfDataBurst", uint32(f.EndOfDataBurst.Value), maxEDB)
	case f.Importance > maxImportance:
		return nil, outOfRange("Importance", uint32(f.Importance), maxImportance)
	case f.Size.Present && f.Size.Value > maxUint24:
		return nil, outOfRange("Size", f.Size.Value, maxUint24)
	}
	start := len(b)
	b = append(b, bit(f.Size.Present, setPSSI)|bit(f.EndOfDataBurst.Present, setEDBI), f.QFI,
		byte(f.SetSequenceNumber>>8), byte(f.SetSequenceNumber), f.PDUSequenceNumber)
	if f.EndOfDataBurst.Present {
		b = append(b, bit(f.EndPDU, setEPDU)|f.EndOfDataBurst.Value<<edbShift|f.Importance)
	}
	return padFrame(appendField(b, f.Size, 3), start), nil
}

func (f *DownlinkPDUSet) read(b []byte) *codec.Error {
	const always = 1
	r, err := openFrame(b, pduTypeDownlink)
	if err != nil {
		return err
	}
	*f = DownlinkPDUSet{QFI: b[1] & maxQFI}
	f.SetSequenceNumber = readField[uint16](&r, always, 2, "SetSequenceNumber").Value
	f.PDUSequenceNumber = readField[uint8](&r, always, 1, "PDUSequenceNumber").Value
	if marks, ok := readField[uint8](&r, b[0]&setEDBI, 1, "EndOfDataBurst").Get(); ok {
		f.EndPDU, f.EndOfDataBurst, f.Importance = marks&setEPDU != 0, Some(marks>>edbShift&maxEDB), marks&maxImportance
	}
	f.Size = readField[uint32](&r, b[0]&setPSSI, 3, "Size")
	return r.err()
}
