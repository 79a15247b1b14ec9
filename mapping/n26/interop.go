package n26

// Interop has the forms that depart from the specifications, for peers that need them. Give
// the MME and the SMF the same value. Each is off by default, and docs/interop.md has its cost.
type Interop struct {
	// DeleteEachSession has the MME clear the SGW with a request for each PDN connection,
	// where TS 29.274 6.2 has one for the UE.
	DeleteEachSession bool
	// EarlyPathSwitch has the MME set OI in a handover too, so that the SGW turns the PGW's
	// downlink to itself during the preparation. The SMF then keeps what [SMF.Cancel] needs
	// to turn it back.
	EarlyPathSwitch bool
	// PGWTunnelInInstance2 repeats the PGW's S5/S8-U F-TEID of a Create Session Request in
	// instance 2.
	PGWTunnelInInstance2 bool
	// ForwardingTunnelInInstance0 repeats the UPF's F-TEID of a Create Indirect Data
	// Forwarding Tunnel Request in instance 0.
	ForwardingTunnelInInstance0 bool
	// NoDeleteBearerCommand leaves [MMERelease.Bearers] empty.
	NoDeleteBearerCommand bool

	// PDRPerQFI has the SMF make a PDR for each flow that is forwarded to EPS, and not one for
	// each bearer.
	PDRPerQFI bool
	// NoQFIForOneBearer has the SMF match the tunnel alone if only one bearer of a session is
	// forwarded to EPS.
	NoQFIForOneBearer bool
}

// Open5GS returns what the SGW-C, SGW-U and UPF of Open5GS 2.8 need.
func Open5GS() Interop {
	return Interop{
		DeleteEachSession:           true,
		EarlyPathSwitch:             true,
		PGWTunnelInInstance2:        true,
		ForwardingTunnelInInstance0: true,
		NoDeleteBearerCommand:       true,
		PDRPerQFI:                   true,
		NoQFIForOneBearer:           true,
	}
}
