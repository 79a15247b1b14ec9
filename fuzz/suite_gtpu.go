package fuzz

import (
	"reflect"

	"github.com/interwork/interwork/gtpu"
)

func (s *suite) addUserPlane() {
	const draws, keptAnyway = 3000, 12
	for _, name := range GTPU.MessageNames() {
		found, flagsSeen, kept := traits{}, map[byte]bool{}, 0
		for range draws {
			m := GTPU.newMessage(name).(gtpu.Message)
			f := filler{random: s.random, protocol: GTPU, budget: usualBudget, density: s.density(), modest: kept < keptAnyway}
			f.userPlane(m)
			b, err := m.MarshalBinary()
			if err != nil || len(b) > maxSize {
				continue
			}
			if found.add(reflect.ValueOf(m)) == 0 && flagsSeen[b[0]] && kept >= keptAnyway {
				continue
			}
			flagsSeen[b[0]] = true
			kept++
			s.add(m, topic{path: reflect.TypeOf(m).Elem().Name(), detail: "the ends of its fields"}, everywhere)
		}
	}
	s.addPackets()
}

// addPackets adds G-PDUs with every set of flags and every QFI, and of lengths up to the most that UDP carries.
func (s *suite) addPackets() {
	about := topic{path: "GPDU", detail: "each set of flags, and long packets"}
	for flags := range optionalFlags + 1 {
		for _, n := range []int{1, 20, 255, 256, 1500, 9000, 32768, 65000} {
			m := &gtpu.GPDU{Header: gtpu.Header{TEID: 0x81828384}, Payload: patterned(n)}
			if flags&flagSequence != 0 {
				m.SequenceNumber = gtpu.Some[uint16](0x8586)
			}
			if flags&flagNPDU != 0 {
				m.NPDUNumber = gtpu.Some[uint8](0x87)
			}
			if flags&flagExtension != 0 {
				m.Extensions = []gtpu.Extension{{DownlinkPDUSession: &gtpu.DownlinkPDUSession{QFI: 9}}}
			}
			if n <= 20 {
				s.add(m, about, everywhere)
			} else {
				s.add(m, about, nil)
			}
		}
	}
	about = topic{"GPDU.Extensions[0]", "each QFI", "TS 38.415 5.5.3.3"}
	for qfi := range uint8(64) {
		for _, e := range []gtpu.Extension{
			{DownlinkPDUSession: &gtpu.DownlinkPDUSession{QFI: qfi, RQI: qfi%2 == 1}},
			{UplinkPDUSession: &gtpu.UplinkPDUSession{QFI: qfi}},
		} {
			// A TEID of 0 is one that a peer may have chosen (5.1).
			s.add(&gtpu.GPDU{Header: gtpu.Header{TEID: uint32(qfi), Extensions: []gtpu.Extension{e}}, Payload: patterned(4)}, about, nil)
		}
	}
}
