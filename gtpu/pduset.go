package gtpu

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// DownlinkPDUSet is DL PDU SET INFORMATION (TS 38.415 6.5.2.1), the content of a
// PDU Set Information Container.
type DownlinkPDUSet struct {
	// QFI is the QoS flow of the packet, 0 to 63. It is the same as in the
	// packet's PDU Session Container.
	QFI uint8 `json:"qfi"`
	// SetSequenceNumber (PSSN) identifies the PDU set, 0 to 1023.
	SetSequenceNumber uint16 `json:"setSequenceNumber"`
	// PDUSequenceNumber (PSN) counts the PDUs of the set, from 0.
	PDUSequenceNumber uint8 `json:"pduSequenceNumber"`
	// EndOfDataBurst (EDB) is 1 in the last PDU of a burst, and 0 in the others.
	// A received frame always has it. If it is absent, 0 is sent.
	EndOfDataBurst Optional[uint8] `json:"endOfDataBurst,omitzero"`
	// EndPDU (EPDU) marks the last PDU of the set.
	EndPDU bool `json:"endPDU,omitzero"`
	// Importance (PSI) is 0 to 15.
	Importance uint8 `json:"importance,omitzero"`
	// Size is that of all PDUs of the set together, in 24 bits.
	Size Optional[uint32] `json:"size,omitzero"`

	// Form chooses the extension header type and the layout. Leave it zero.
	Form PDUSetForm `json:"form,omitzero"`
}

// PDUSetForm is one of the ways in which a DownlinkPDUSet has been sent.
type PDUSetForm uint8

const (
	// PDUSetCurrent is extension header type 0x04.
	PDUSetCurrent PDUSetForm = iota
	// PDUSetEarlierType is the same frame under type 0x86, which a receiver that
	// does not know it must refuse.
	PDUSetEarlierType
	// PDUSetSuperseded is type 0x86 with the frame of TS 38.415 V18.0.0, which has
	// 16 bits of SetSequenceNumber and 3 of EndOfDataBurst. Peers misread it, and
	// no packet decodes to it. It keeps the octets of JSON that was stored with it.
	PDUSetSuperseded
)

func (form PDUSetForm) extensionType() ExtensionType {
	if form == PDUSetCurrent {
		return ExtensionPDUSetInformation
	}
	return ExtensionPDUSetInformationContainer
}

// The frame, by offset:
//
//	0    | PDU type = 0  |EDB|EPDU|PSSI|spare|
//	1    | QFI                    | PSSN     |
//	2    | PSSN, the low eight bits          |
//	3    | spare         | PSI               |
//	4    | PSN                               |
//	5-7  | PSSize, with PSSI                 |
const (
	setEDB               = 0x08
	setEPDU              = 0x04
	setPSSI              = 0x02
	setQFIShift          = 2
	maxSetSequenceNumber = 1<<10 - 1
	maxImportance        = 15
)

// AppendBinary appends the frame with its padding, as the Content of a RawExtension.
func (f *DownlinkPDUSet) AppendBinary(b []byte) ([]byte, error) {
	extended, err := f.append(b)
	return appended(b, extended, err, "DownlinkPDUSet")
}

// UnmarshalBinary reads the Content of a RawExtension of either type without
// allocating, and skips padding and future fields. It leaves Form zero.
func (f *DownlinkPDUSet) UnmarshalBinary(b []byte) error {
	return rooted(f.read(b, PDUSetCurrent), "DownlinkPDUSet")
}

func (f *DownlinkPDUSet) append(b []byte) ([]byte, *codec.Error) {
	switch {
	case f == nil:
		return nil, errNil()
	case f.QFI > maxQFI:
		return nil, outOfRange("QFI", uint32(f.QFI), maxQFI)
	case f.Importance > maxImportance:
		return nil, outOfRange("Importance", uint32(f.Importance), maxImportance)
	case f.Size.Present && f.Size.Value > maxUint24:
		return nil, outOfRange("Size", f.Size.Value, maxUint24)
	case f.Form > PDUSetSuperseded:
		return nil, outOfRange("Form", uint32(f.Form), uint32(PDUSetSuperseded))
	case f.Form == PDUSetSuperseded:
		return f.appendSuperseded(b)
	case f.SetSequenceNumber > maxSetSequenceNumber:
		return nil, outOfRange("SetSequenceNumber", uint32(f.SetSequenceNumber), maxSetSequenceNumber)
	case f.EndOfDataBurst.Present && f.EndOfDataBurst.Value > 1:
		return nil, outOfRange("EndOfDataBurst", uint32(f.EndOfDataBurst.Value), 1)
	}
	start := len(b)
	endOfBurst, _ := f.EndOfDataBurst.Get()
	b = append(b, bit(endOfBurst == 1, setEDB)|bit(f.EndPDU, setEPDU)|bit(f.Size.Present, setPSSI))
	b = append(b, f.QFI<<setQFIShift|byte(f.SetSequenceNumber>>8), byte(f.SetSequenceNumber))
	b = append(b, f.Importance, f.PDUSequenceNumber)
	b = appendField(b, f.Size, 3)
	return padFrame(b, start), nil
}

func (f *DownlinkPDUSet) read(b []byte, form PDUSetForm) *codec.Error {
	r, err := openFrame(b, pduTypeDownlink)
	if err != nil {
		return err
	}
	*f = DownlinkPDUSet{Form: form}
	if form == PDUSetSuperseded {
		return f.readSuperseded(&r)
	}
	f.QFI = b[1] >> setQFIShift
	f.EndOfDataBurst = Some(bit(b[0]&setEDB != 0, 1))
	f.EndPDU = b[0]&setEPDU != 0
	if low, ok := readField[uint16](&r, always, 1, "SetSequenceNumber").Get(); ok {
		f.SetSequenceNumber = (uint16(b[1])<<8 | low) & maxSetSequenceNumber
	}
	f.Importance = readField[uint8](&r, always, 1, "Importance").Value & maxImportance
	f.PDUSequenceNumber = readField[uint8](&r, always, 1, "PDUSequenceNumber").Value
	f.Size = readField[uint32](&r, b[0]&setPSSI, 3, "Size")
	return r.err()
}

// The superseded frame, by offset:
//
//	0    | PDU type = 0  | spare  |PSSI|EDBI|
//	1    | spare | QFI                      |
//	2-3  | PSSN                             |
//	4    | PSN                              |
//	5    |EPDU| EDB      | PSI              |  with EDBI
//	then | PSSize, three octets             |  with PSSI
const (
	supersededEDBI     = 0x01
	supersededEPDU     = 0x80
	supersededEDBShift = 4
	supersededMaxEDB   = 7
)

func (f *DownlinkPDUSet) appendSuperseded(b []byte) ([]byte, *codec.Error) {
	endOfBurst, marked := f.EndOfDataBurst.Get()
	if !marked && (f.EndPDU || f.Importance != 0) {
		return nil, fault.In(fault.New(codec.ErrMissing, "EndPDU and Importance are sent in its octet"), "EndOfDataBurst")
	}
	if endOfBurst > supersededMaxEDB {
		return nil, outOfRange("EndOfDataBurst", uint32(endOfBurst), supersededMaxEDB)
	}
	start := len(b)
	b = append(b, bit(f.Size.Present, setPSSI)|bit(marked, supersededEDBI), f.QFI)
	b = append(b, byte(f.SetSequenceNumber>>8), byte(f.SetSequenceNumber), f.PDUSequenceNumber)
	if marked {
		b = append(b, bit(f.EndPDU, supersededEPDU)|endOfBurst<<supersededEDBShift|f.Importance)
	}
	b = appendField(b, f.Size, 3)
	return padFrame(b, start), nil
}

func (f *DownlinkPDUSet) readSuperseded(r *frameReader) *codec.Error {
	flags := r.b[0]
	f.QFI = r.b[1] & maxQFI
	f.SetSequenceNumber = readField[uint16](r, always, 2, "SetSequenceNumber").Value
	f.PDUSequenceNumber = readField[uint8](r, always, 1, "PDUSequenceNumber").Value
	if marks, ok := readField[uint8](r, flags&supersededEDBI, 1, "EndOfDataBurst").Get(); ok {
		f.EndPDU = marks&supersededEPDU != 0
		f.EndOfDataBurst = Some(marks >> supersededEDBShift & supersededMaxEDB)
		f.Importance = marks & maxImportance
	}
	f.Size = readField[uint32](r, flags&setPSSI, 3, "Size")
	return r.err()
}
