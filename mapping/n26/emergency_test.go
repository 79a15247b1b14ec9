package n26_test

import (
	"testing"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/security"
)

func emergencyCall() n26.SMFContext {
	sm := ims()
	sm.DNN = "sos"
	return sm
}

// unauthenticated yields both kinds of such a UE, with real keys and with none.
func unauthenticated(yield func(u n26.Subscriber, keyless bool) bool) {
	withIMSI, withoutUICC := subscriber(), subscriber()
	withIMSI.Unauthenticated = true
	withoutUICC.IMSI = ident.IMSI{}
	_ = yield(withIMSI, false) && yield(withIMSI, true) && yield(withoutUICC, false) && yield(withoutUICC, true)
}

func TestUnauthenticatedUEHasNullAlgorithmsInEPS(t *testing.T) {
	for u, keyless := range unauthenticated {
		s := sceneIn5GS(emergencyCall())
		s.atAMF.Subscriber = u
		if keyless {
			s.atAMF.Security = security.Context5GS{}
		}
		request := s.requestToEPS()
		mm := request.MMContext.EPS
		equal(t, "from the AMF", []int{int(mm.NASIntegrity), int(mm.NASCipher)}, []int{0, 0})

		// Another AMF may say otherwise, or have no keys to give.
		mm.NASIntegrity, mm.NASCipher = 2, 2
		if keyless {
			mm.NextHop, mm.KSI = nil, 7
		}
		m := sure(s.mme.HandoverRequest(&s.atMME, request, s.createdAtSGW(request)))
		equal(t, "at the MME", s.atMME.Security.Algorithms, security.Algorithms{})
		equal(t, "to the eNB", m.UESecurityCapabilities.EncryptionAlgorithms.Value|m.UESecurityCapabilities.IntegrityProtectionAlgorithms.Value, 0)
		equal(t, "NR algorithms", m.NRUESecurityCapabilities != nil && m.NRUESecurityCapabilities.NRintegrityProtectionAlgorithms.Value != 0, false)
	}
}

func TestUnauthenticatedUEHasNullAlgorithmsIn5GS(t *testing.T) {
	for u, keyless := range unauthenticated {
		s := sceneInEPS(emergencyCall())
		s.atMME.Subscriber = u
		if keyless {
			s.atMME.Security = security.ContextEPS{}
		}
		m := s.askedGNB()
		equal(t, "at the AMF", []security.Algorithms{s.atAMF.Security.Algorithms, s.atAMF.Security.EPSAlgorithms}, []security.Algorithms{{}, {}})
		equal(t, "MAC and algorithms for the UE", m.NASC[:5], []byte{0, 0, 0, 0, 0})
		c := m.UESecurityCapabilities
		equal(t, "to the gNB", c.NRencryptionAlgorithms.Value|c.NRintegrityProtectionAlgorithms.Value|c.EUTRAencryptionAlgorithms.Value|c.EUTRAintegrityProtectionAlgorithms.Value, 0)
	}
}
