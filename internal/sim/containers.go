package sim

import (
	"fmt"
	"strings"

	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// The transparent containers, which the core relays unread. Their form is always that of the
// target's system. RRC and RANAP are outside the library, so those are written out bit by
// bit, with little but their mandatory fields: a decoder accepts them, a radio could not use them.

const secondsInCell = 60

// A proposal is an E-RAB that the source lists, and whether it would forward its data.
type proposal struct {
	erab    mapping.EBI
	forward bool
}

// signalling5QI is that of IMS signalling, and its QCI too. The source forwards all other data.
const signalling5QI = 5

func sourceENBToTargetENB(erabs []proposal) []byte {
	lastCell := ngap.LastVisitedNGRANCellInformation{
		GlobalCellID: ngap.NGRANCGI{NRCGI: gnbCell()}, CellType: ngap.CellType{CellSize: ngap.CellSizeMedium}, TimeUEStayedInCell: secondsInCell,
	}
	c := s1ap.SourceeNBToTargeteNBTransparentContainer{
		RRCContainer:         bits("0 000", "0000", "0000"), // HandoverPreparationInformation: r8, no options, no capabilities
		TargetCellID:         enbCell(),
		UEHistoryInformation: s1ap.UEHistoryInformation{{NGRANCell: must(lastCell.MarshalBinary())}},
	}
	for _, f := range erabs {
		item := s1ap.ERABInformationListItem{ERABID: s1ap.ERABID(f.erab)}
		if f.forward {
			item.DLForwarding = new(s1ap.DLForwardingDLForwardingProposed)
		}
		c.ERABInformationList = append(c.ERABInformationList, item)
	}
	return must(c.MarshalBinary())
}

func targetENBToSourceENB() []byte {
	reconfiguration := bits("0 0100", "00 0 000", "000000") // DL-DCCH RRCConnectionReconfiguration: r8, no options
	command := bits("0 000 0", sized(reconfiguration))      // HandoverCommand: r8
	return must((&s1ap.TargeteNBToSourceeNBTransparentContainer{RRCContainer: command}).MarshalBinary())
}

func sourceGNBToTargetGNB(erabs []proposal) []byte {
	lastCell := s1ap.LastVisitedEUTRANCellInformation{
		GlobalCellID: enbCell(), CellType: s1ap.CellType{CellSize: s1ap.CellSizeMedium}, TimeUEStayedInCell: secondsInCell,
	}
	history := ngap.LastVisitedCellInformation{EUTRANCell: must(lastCell.MarshalBinary())}
	c := ngap.SourceNGRANNodeToTargetNGRANNodeTransparentContainer{
		RRCContainer:         bits("0 00", "0000", "0000"), // HandoverPreparationInformation: no options, no capabilities
		TargetCellID:         ngap.NGRANCGI{NRCGI: gnbCell()},
		UEHistoryInformation: ngap.UEHistoryInformation{{LastVisitedCellInformation: history}},
	}
	for _, f := range erabs {
		item := ngap.ERABInformationItem{ERABID: ngap.ERABID(f.erab)}
		if f.forward {
			item.DLForwarding = new(ngap.DLForwardingDLForwardingProposed)
		}
		c.ERABInformationList = append(c.ERABInformationList, item)
	}
	return must(c.MarshalBinary())
}

// targetGNBToSourceGNB takes the AMF's NAS container to the UE.
func targetGNBToSourceGNB(nasContainer []byte) []byte {
	reconfiguration := bits(
		"00 0 00001",                     // RRCReconfiguration, with only its extension
		"00010000",                       // which has only masterKeyUpdate
		"0 1 1 000", sized(nasContainer), // a new key set, NCC 0
	)
	command := bits("0 00 0", sized(reconfiguration)) // HandoverCommand
	return must((&ngap.TargetNGRANNodeToSourceNGRANNodeTransparentContainer{RRCContainer: command}).MarshalBinary())
}

// nasContainerIn returns the NAS container that targetGNBToSourceGNB put in.
func nasContainerIn(container []byte) ([]byte, error) {
	var c ngap.TargetNGRANNodeToSourceNGRANNodeTransparentContainer
	if err := c.UnmarshalBinary(container); err != nil {
		return nil, err
	}
	const bitsBefore, size = 42, 8
	digits := strings.ReplaceAll(digitsOf(c.RRCContainer), " ", "")
	if len(digits) < bitsBefore+8*size {
		return nil, fmt.Errorf("the RRC container %x has no NAS container", c.RRCContainer)
	}
	return bits(digits[bitsBefore:][:8*size]), nil
}

// Wireshark 4.0 skips the RANAP layer of the next two when NGAP carries them, and reads them
// as bare RRC. Their options and values are such that this ends without an error too.

func sourceRNCToTargetRNC() []byte {
	ueInfo := bits("0 1", fmt.Sprintf("%020b", 0), "0 0") // InterRATHandoverInfo, with only START for CS
	rrc := bits(
		"00 0 0 1",                                                                           // ToTargetRNC-Container: interRATHandoverInfo, r3, with other RATs' capabilities
		"00 0", digitsOf(ue.TLV(0x33, classmark2...)), "00001", digitsOf([]byte{0x60, 0x14}), // GSM classmarks 2 and 3
		sized(ueInfo),
	)
	return bits(
		"0 0000000100 00000", sized(rrc), // of the options only targetCellId; padding
		"0 01",                                    // one Iu instance; the UE is involved
		"10 000", fmt.Sprintf("%024b", utranCell), // three octets; padding
	)
}

func targetRNCToSourceRNC() []byte {
	command := bits( // HandoverToUTRANCommand
		"0 0 00",                                  // r3, no options
		fmt.Sprintf("%012b %010b", rncID.ID, 1),   // new-U-RNTI
		"1 0 0 0000 0",                            // predefined configuration 0, no RAB, FDD
		"0000 000 000 1 0000000000001 100",        // uplink: power control, long scrambling code 1, SF 64
		"0 000 000000001 0 00 101 0000001 000",    // downlink: one radio link, scrambling code 1, code 1 of SF 128
		fmt.Sprintf("1 %014b %014b", 9750, 10700), // UARFCNs
		fmt.Sprintf("%07b", 24+50),                // at most 24 dBm
	)
	return bits("0 00 00000", sized(command)) // no options; padding
}

// bits packs binary digits, ignoring spaces, and pads the last octet.
func bits(fields ...string) []byte {
	digits := strings.ReplaceAll(strings.Join(fields, ""), " ", "")
	octets := make([]byte, (len(digits)+7)/8)
	for i := range len(digits) {
		octets[i/8] |= (digits[i] - '0') << (7 - i%8)
	}
	return octets
}

func digitsOf(octets []byte) string { return strings.Trim(fmt.Sprintf("%08b", octets), "[]") }

// sized returns the digits of an OCTET STRING of under 128 octets, with its length.
func sized(octets []byte) string { return fmt.Sprintf("%08b", len(octets)) + digitsOf(octets) }
