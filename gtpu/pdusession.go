package gtpu

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// DownlinkPDUSession is DL PDU SESSION INFORMATION (TS 38.415 5.5.2.1), the
// content of a PDU Session Container of PDU type 0. The presence flags follow
// from the fields.
type DownlinkPDUSession struct {
	// QFI is the QoS flow of the packet, 0 to 63. No flow is given 0, so a gNB
	// has no bearer for a packet that is sent with it.
	QFI uint8 `json:"qfi"`
	// RQI activates reflective QoS in the UE.
	RQI bool `json:"rqi,omitzero"`
	// PPI is the paging policy indicator, 0 to 7.
	PPI Optional[uint8] `json:"ppi,omitzero"`
	// SendingTimeStamp makes this a QoS monitoring packet.
	SendingTimeStamp Optional[TimeStamp] `json:"sendingTimeStamp,omitzero"`
	// QFISequenceNumber has 24 bits, and finds duplicates on redundant paths.
	QFISequenceNumber Optional[uint32] `json:"qfiSequenceNumber,omitzero"`
	// MBSQFISequenceNumber is given by the MB-UPF.
	MBSQFISequenceNumber Optional[uint32] `json:"mbsQFISequenceNumber,omitzero"`

	// BurstSize (BSSize) is the size of the data burst, in 24 bits. Its flag is
	// in the octet of the PPI, so it can be sent only with one.
	BurstSize Optional[uint32] `json:"burstSize,omitzero"`
	// TimeToNextBurst (TTNB) is in tenths of a millisecond. It too needs a PPI.
	TimeToNextBurst Optional[uint16] `json:"timeToNextBurst,omitzero"`
}

// | PDU type = 0 | QMP | SNP | MSNP | spare |
// | PPP | RQI | QFI                         |
// and with PPP:
// | PPI       | spare       | BSSI | TTNBI  |
const (
	downlinkQMP   = 0x08
	downlinkSNP   = 0x04
	downlinkMSNP  = 0x02
	downlinkPPP   = 0x80
	downlinkRQI   = 0x40
	downlinkBSSI  = 0x02
	downlinkTTNBI = 0x01
	ppiShift      = 5
	maxPPI        = 7
)

// AppendBinary appends the frame with its padding, as the Content of a RawExtension.
func (f *DownlinkPDUSession) AppendBinary(b []byte) ([]byte, error) {
	extended, err := f.append(b)
	return appended(b, extended, err, "DownlinkPDUSession")
}

// UnmarshalBinary reads the Content of a RawExtension without allocating, and
// skips padding and future fields. An uplink frame gives codec.ErrWrongMessage.
func (f *DownlinkPDUSession) UnmarshalBinary(b []byte) error {
	return rooted(f.read(b), "DownlinkPDUSession")
}

func (f *DownlinkPDUSession) isQFIOnly() bool {
	return f != nil && f.QFI <= maxQFI && !f.RQI && !f.PPI.Present &&
		!f.SendingTimeStamp.Present && !f.QFISequenceNumber.Present && !f.MBSQFISequenceNumber.Present &&
		!f.BurstSize.Present && !f.TimeToNextBurst.Present
}

func (f *DownlinkPDUSession) append(b []byte) ([]byte, *codec.Error) {
	switch {
	case f == nil:
		return nil, errNil()
	case f.QFI > maxQFI:
		return nil, outOfRange("QFI", uint32(f.QFI), maxQFI)
	case f.PPI.Present && f.PPI.Value > maxPPI:
		return nil, outOfRange("PPI", uint32(f.PPI.Value), maxPPI)
	case f.QFISequenceNumber.Present && f.QFISequenceNumber.Value > maxUint24:
		return nil, outOfRange("QFISequenceNumber", f.QFISequenceNumber.Value, maxUint24)
	case f.BurstSize.Present && f.BurstSize.Value > maxUint24:
		return nil, outOfRange("BurstSize", f.BurstSize.Value, maxUint24)
	case !f.PPI.Present && (f.BurstSize.Present || f.TimeToNextBurst.Present):
		return nil, fault.In(fault.New(codec.ErrMissing, "the flags of BurstSize and TimeToNextBurst are sent in its octet"), "PPI")
	}
	start := len(b)
	b = append(b,
		bit(f.SendingTimeStamp.Present, downlinkQMP)|bit(f.QFISequenceNumber.Present, downlinkSNP)|bit(f.MBSQFISequenceNumber.Present, downlinkMSNP),
		bit(f.PPI.Present, downlinkPPP)|bit(f.RQI, downlinkRQI)|f.QFI)
	if f.PPI.Present {
		b = append(b, f.PPI.Value<<ppiShift|bit(f.BurstSize.Present, downlinkBSSI)|bit(f.TimeToNextBurst.Present, downlinkTTNBI))
	}
	b = appendField(b, f.SendingTimeStamp, 8)
	b = appendField(b, f.QFISequenceNumber, 3)
	b = appendField(b, f.MBSQFISequenceNumber, 4)
	b = appendField(b, f.BurstSize, 3)
	b = appendField(b, f.TimeToNextBurst, 2)
	return padFrame(b, start), nil
}

func (f *DownlinkPDUSession) read(b []byte) *codec.Error {
	r, err := openFrame(b, pduTypeDownlink)
	if err != nil {
		return err
	}
	*f = DownlinkPDUSession{QFI: b[1] & maxQFI, RQI: b[1]&downlinkRQI != 0}
	paging := readField[uint8](&r, b[1]&downlinkPPP, 1, "PPI")
	f.PPI = Optional[uint8]{Value: paging.Value >> ppiShift, Present: paging.Present}
	f.SendingTimeStamp = readField[TimeStamp](&r, b[0]&downlinkQMP, 8, "SendingTimeStamp")
	f.QFISequenceNumber = readField[uint32](&r, b[0]&downlinkSNP, 3, "QFISequenceNumber")
	f.MBSQFISequenceNumber = readField[uint32](&r, b[0]&downlinkMSNP, 4, "MBSQFISequenceNumber")
	f.BurstSize = readField[uint32](&r, paging.Value&downlinkBSSI, 3, "BurstSize")
	f.TimeToNextBurst = readField[uint16](&r, paging.Value&downlinkTTNBI, 2, "TimeToNextBurst")
	return r.err()
}

// UplinkPDUSession is UL PDU SESSION INFORMATION (TS 38.415 5.5.2.2), the
// content of a PDU Session Container of PDU type 1. The presence flags follow
// from the fields.
type UplinkPDUSession struct {
	// QFI is the QoS flow of the packet, 0 to 63.
	QFI uint8 `json:"qfi"`

	// A QoS monitoring packet has all three time stamps, any other none.
	DownlinkSendingTimeStampRepeated Optional[TimeStamp] `json:"downlinkSendingTimeStampRepeated,omitzero"`
	DownlinkReceivedTimeStamp        Optional[TimeStamp] `json:"downlinkReceivedTimeStamp,omitzero"`
	UplinkSendingTimeStamp           Optional[TimeStamp] `json:"uplinkSendingTimeStamp,omitzero"`

	// DownlinkDelayResult is the delay in the RAN and over the air, in milliseconds.
	DownlinkDelayResult Optional[uint32] `json:"downlinkDelayResult,omitzero"`
	// UplinkDelayResult is the same for the other direction.
	UplinkDelayResult Optional[uint32] `json:"uplinkDelayResult,omitzero"`
	// QFISequenceNumber has 24 bits, and finds duplicates on redundant paths.
	QFISequenceNumber Optional[uint32] `json:"qfiSequenceNumber,omitzero"`
	// N3N9DelayResult is the delay that an I-UPF has summed, in milliseconds.
	N3N9DelayResult Optional[uint32] `json:"n3n9DelayResult,omitzero"`
	// D1DelayIncluded says whether UplinkDelayResult counts the UE's PDCP delay.
	D1DelayIncluded Optional[bool] `json:"d1DelayIncluded,omitzero"`

	// The congestion levels are in hundredths of a per cent, 0 to 10000. A higher
	// one is read as it came, and Check reports it.
	UplinkCongestion   Optional[uint16] `json:"uplinkCongestion,omitzero"`
	DownlinkCongestion Optional[uint16] `json:"downlinkCongestion,omitzero"`

	// The bit rates that the RAN has available for the flow are in kbit/s.
	UplinkAvailableBitrate   Optional[uint32] `json:"uplinkAvailableBitrate,omitzero"`
	DownlinkAvailableBitrate Optional[uint32] `json:"downlinkAvailableBitrate,omitzero"`
}

// | PDU type = 1 | QMP | DL delay | UL delay | SNP |
// | N3/N9 delay | new IEs | QFI                    |
// and after the fields that those flags announce, if there are new IEs:
// | more flags | ... | DL bit rate | UL bit rate | DL congestion | UL congestion | D1 |
const (
	uplinkQMP               = 0x08
	uplinkDownlinkDelay     = 0x04
	uplinkUplinkDelay       = 0x02
	uplinkSNP               = 0x01
	uplinkN3N9Delay         = 0x80
	uplinkNewIEs            = 0x40
	newIEMoreFlags          = 0x80
	newIEDownlinkBitrate    = 0x10
	newIEUplinkBitrate      = 0x08
	newIEDownlinkCongestion = 0x04
	newIEUplinkCongestion   = 0x02
	newIED1                 = 0x01
	maxCongestion           = 10000
)

// AppendBinary appends the frame with its padding, as the Content of a RawExtension.
func (f *UplinkPDUSession) AppendBinary(b []byte) ([]byte, error) {
	extended, err := f.append(b)
	return appended(b, extended, err, "UplinkPDUSession")
}

// UnmarshalBinary reads the Content of a RawExtension without allocating, and
// skips padding and future fields. A downlink frame gives codec.ErrWrongMessage.
func (f *UplinkPDUSession) UnmarshalBinary(b []byte) error {
	return rooted(f.read(b), "UplinkPDUSession")
}

func (f *UplinkPDUSession) isQFIOnly() bool {
	return f != nil && *f == UplinkPDUSession{QFI: f.QFI & maxQFI}
}

func (f *UplinkPDUSession) check() *codec.Error {
	switch {
	case f == nil:
		return errNil()
	case f.QFI > maxQFI:
		return outOfRange("QFI", uint32(f.QFI), maxQFI)
	case f.DownlinkSendingTimeStampRepeated.Present != f.UplinkSendingTimeStamp.Present,
		f.DownlinkReceivedTimeStamp.Present != f.UplinkSendingTimeStamp.Present:
		return fault.New(codec.ErrMissing, "the three time stamps are sent together or not at all")
	case f.QFISequenceNumber.Present && f.QFISequenceNumber.Value > maxUint24:
		return outOfRange("QFISequenceNumber", f.QFISequenceNumber.Value, maxUint24)
	case f.UplinkCongestion.Present && f.UplinkCongestion.Value > maxCongestion:
		return outOfRange("UplinkCongestion", uint32(f.UplinkCongestion.Value), maxCongestion)
	case f.DownlinkCongestion.Present && f.DownlinkCongestion.Value > maxCongestion:
		return outOfRange("DownlinkCongestion", uint32(f.DownlinkCongestion.Value), maxCongestion)
	}
	return nil
}

func (f *UplinkPDUSession) append(b []byte) ([]byte, *codec.Error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	start := len(b)
	newIEs := bit(f.D1DelayIncluded.Present, newIED1) |
		bit(f.UplinkCongestion.Present, newIEUplinkCongestion) | bit(f.DownlinkCongestion.Present, newIEDownlinkCongestion) |
		bit(f.UplinkAvailableBitrate.Present, newIEUplinkBitrate) | bit(f.DownlinkAvailableBitrate.Present, newIEDownlinkBitrate)
	b = append(b,
		pduTypeUplink<<4|bit(f.UplinkSendingTimeStamp.Present, uplinkQMP)|bit(f.QFISequenceNumber.Present, uplinkSNP)|
			bit(f.DownlinkDelayResult.Present, uplinkDownlinkDelay)|bit(f.UplinkDelayResult.Present, uplinkUplinkDelay),
		bit(f.N3N9DelayResult.Present, uplinkN3N9Delay)|bit(newIEs != 0, uplinkNewIEs)|f.QFI)
	b = appendField(b, f.DownlinkSendingTimeStampRepeated, 8)
	b = appendField(b, f.DownlinkReceivedTimeStamp, 8)
	b = appendField(b, f.UplinkSendingTimeStamp, 8)
	b = appendField(b, f.DownlinkDelayResult, 4)
	b = appendField(b, f.UplinkDelayResult, 4)
	b = appendField(b, f.QFISequenceNumber, 3)
	b = appendField(b, f.N3N9DelayResult, 4)
	if newIEs != 0 {
		b = append(b, newIEs)
	}
	if f.D1DelayIncluded.Present {
		b = append(b, bit(f.D1DelayIncluded.Value, 1))
	}
	b = appendField(b, f.UplinkCongestion, 2)
	b = appendField(b, f.DownlinkCongestion, 2)
	b = appendField(b, f.UplinkAvailableBitrate, 4)
	b = appendField(b, f.DownlinkAvailableBitrate, 4)
	return padFrame(b, start), nil
}

func (f *UplinkPDUSession) read(b []byte) *codec.Error {
	r, err := openFrame(b, pduTypeUplink)
	if err != nil {
		return err
	}
	*f = UplinkPDUSession{QFI: b[1] & maxQFI}
	f.DownlinkSendingTimeStampRepeated = readField[TimeStamp](&r, b[0]&uplinkQMP, 8, "DownlinkSendingTimeStampRepeated")
	f.DownlinkReceivedTimeStamp = readField[TimeStamp](&r, b[0]&uplinkQMP, 8, "DownlinkReceivedTimeStamp")
	f.UplinkSendingTimeStamp = readField[TimeStamp](&r, b[0]&uplinkQMP, 8, "UplinkSendingTimeStamp")
	f.DownlinkDelayResult = readField[uint32](&r, b[0]&uplinkDownlinkDelay, 4, "DownlinkDelayResult")
	f.UplinkDelayResult = readField[uint32](&r, b[0]&uplinkUplinkDelay, 4, "UplinkDelayResult")
	f.QFISequenceNumber = readField[uint32](&r, b[0]&uplinkSNP, 3, "QFISequenceNumber")
	f.N3N9DelayResult = readField[uint32](&r, b[1]&uplinkN3N9Delay, 4, "N3N9DelayResult")

	newIEs := readField[uint8](&r, b[1]&uplinkNewIEs, 1, "NewIEFlags").Value
	for flags := newIEs; flags&newIEMoreFlags != 0; { // TS 38.415 A.1.1
		flags = readField[uint8](&r, newIEMoreFlags, 1, "NewIEFlags").Value
	}
	d1 := readField[uint8](&r, newIEs&newIED1, 1, "D1DelayIncluded")
	f.D1DelayIncluded = Optional[bool]{Value: d1.Value&1 != 0, Present: d1.Present}
	f.UplinkCongestion = readField[uint16](&r, newIEs&newIEUplinkCongestion, 2, "UplinkCongestion")
	f.DownlinkCongestion = readField[uint16](&r, newIEs&newIEDownlinkCongestion, 2, "DownlinkCongestion")
	f.UplinkAvailableBitrate = readField[uint32](&r, newIEs&newIEUplinkBitrate, 4, "UplinkAvailableBitrate")
	f.DownlinkAvailableBitrate = readField[uint32](&r, newIEs&newIEDownlinkBitrate, 4, "DownlinkAvailableBitrate")
	return r.err()
}
