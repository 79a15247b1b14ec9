package sim

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping/security"
)

// This file stands in for authentication and the protection of NAS messages. The core's side
// comes from the library's contexts and the UE's from its own, so that any difference shows.

// Authenticate gives the UE and the node that serves it the subscription's keys of that system.
func (w *World) Authenticate() {
	w.authenticateNode(w.core)
	w.authenticateUE(w.core)
}

func (w *World) authenticateNode(at Role) {
	if at == AMF {
		w.amf.ue.Security = w.Security5GS
	} else {
		w.mme.ue.Security = w.SecurityEPS
	}
}

func (w *World) authenticateUE(at Role) {
	if at == AMF {
		c := w.Security5GS
		w.UE.Security = ue.Security{
			Key: c.KAMF.Octets(), KSI: c.KSI.Value, NextUplink: c.UplinkCount + 1, NextDownlink: c.DownlinkCount,
			Algorithms: algorithmsOctet(c.Algorithms), EPSAlgorithms: algorithmsOctet(c.EPSAlgorithms),
		}
		return
	}
	c := w.SecurityEPS
	w.UE.Security = ue.Security{
		EPS: true, Key: c.KASME.Octets(), KSI: c.KSI.Value, NextUplink: c.UplinkCount + 1, NextDownlink: c.DownlinkCount,
		Algorithms: algorithmsOctet(c.Algorithms), ASKey: c.NH.Octets(), NCC: c.NCC,
	}
}

func algorithmsOctet(a security.Algorithms) uint8 { return uint8(a.Ciphering<<4 | a.Integrity) }

// takeMappedContext has an idle UE map its keys. In 5GS a Security Mode Command tells it how.
func (w *World) takeMappedContext(at Role) {
	if w.Outside[at] {
		return
	}
	if at == MME {
		w.UE.TakeMappedEPSContext()
		return
	}
	const mapped = 0x08
	c := w.amf.ue.Security
	keySet := c.KSI.Value
	if c.KSI.Mapped {
		keySet |= mapped
	}
	w.ok(w.UE.TakeMapped5GSContext(keySet, algorithmsOctet(c.Algorithms)))
}

// A nasEnd is the core's end of the UE's NAS connection.
type nasEnd struct {
	uplink, downlink *uint32
	algorithms       security.Algorithms
	bearer           uint8
	keys             func() (security.Keys, error)
}

func (w *World) nasEnd() nasEnd {
	if w.core == AMF {
		const bearer3GPPAccess = 1
		c := &w.amf.ue.Security
		return nasEnd{&c.UplinkCount, &c.DownlinkCount, c.Algorithms, bearer3GPPAccess, c.NASKeys}
	}
	c := &w.mme.ue.Security
	return nasEnd{&c.UplinkCount, &c.DownlinkCount, c.Algorithms, 0, c.NASKeys}
}

// exchangeNAS has the UE and its core send each other a protected message. With inStep, the
// core must have counted all that the UE has sent.
func (w *World) exchangeNAS(inStep bool) {
	if err := w.nasEnd().exchange(&w.UE, inStep); err != nil {
		w.fail("NAS between the UE and the %v: %w", w.core, err)
	}
}

func (n nasEnd) exchange(u *ue.UE, inStep bool) error {
	const macSize, uplink, downlink = 4, 0, 1
	keys, err := n.keys()
	if err != nil {
		return err
	}
	mac := func(count uint32, direction uint8, message []byte) []byte {
		sum, macErr := ue.MAC(uint8(n.algorithms.Integrity), keys.Integrity.Octets(), count, n.bearer, direction, message)
		err = macErr
		return sum
	}
	if own := algorithmsOctet(n.algorithms); own != u.Security.Algorithms {
		return fmt.Errorf("the algorithms are %#02x, and the UE's %#02x", own, u.Security.Algorithms)
	}
	if next := u.Security.NextUplink; inStep && max(next, 1) != *n.uplink+1 {
		return fmt.Errorf("the last uplink count is %d, and the UE's next %d", *n.uplink, next)
	}

	request, err := u.Protect([]byte("request"))
	if err != nil {
		return err
	}
	count := *n.uplink + uint32(request[macSize]-uint8(*n.uplink))
	if !bytes.Equal(request[:macSize], mac(count, uplink, request[macSize:])) {
		return fmt.Errorf("wrong MAC at uplink count %d", count)
	}
	*n.uplink = count

	accept := append([]byte{byte(*n.downlink)}, "accept"...)
	protected := slices.Concat(mac(*n.downlink, downlink, accept), accept)
	*n.downlink++
	if err != nil {
		return err
	}
	return u.Verify(protected)
}

// RequestService is Connect after a Service Request, from whose count the radio's keys come.
func (w *World) RequestService() {
	w.secureRadio()
	w.Connect()
}

func (w *World) secureRadio() {
	w.exchangeNAS(false)
	w.ok(w.UE.Connect())
	var key security.Key
	var err error
	if w.core == AMF {
		key, w.amf.ue.Security, err = w.amf.ue.Security.InitialKgNB()
	} else {
		key, w.mme.ue.Security, err = w.mme.ue.Security.InitialKeNB()
	}
	if w.ok(err) {
		w.checkRadioKey(key.Octets(), 0)
	}
}

// checkRadioKey compares the key that a RAN node was given with the one that the UE derived.
func (w *World) checkRadioKey(key [32]byte, ncc uint8) {
	if own := w.UE.Security; own.ASKey != key || own.NCC != ncc {
		w.fail("the RAN node's key at NCC %d is not the UE's at NCC %d", ncc, own.NCC)
	}
}
