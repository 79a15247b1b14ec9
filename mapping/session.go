package mapping

// Flow is one QoS flow of a PDU session.
type Flow struct {
	QFI QFI
	QoS FlowQoS
}
