package transport_test

import (
	"context"
	"fmt"
	"log"
	"net"
	"net/netip"
	"time"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/transport"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// An SGW that finds its sessions by TEID, and an MME that deletes one twice.
func Example() {
	var sessions transport.TEIDs[string]
	teid := sessions.Allocate("internet")

	handler := func(_ context.Context, in *transport.Incoming[gtpv2.Message]) gtpv2.Message {
		request, ok := in.Message.(*gtpv2.DeleteSessionRequest)
		if !ok {
			return nil
		}
		if _, found := sessions.Release(request.TEID); !found {
			return gtpv2.Reject(request, gtpv2.Cause{Value: gtpv2.CauseContextNotFound})
		}
		return &gtpv2.DeleteSessionResponse{Cause: gtpv2.Cause{Value: gtpv2.CauseRequestAccepted}}
	}
	sgw := must(transport.NewGTPv2(must(net.ListenPacket("udp", "127.0.0.1:0")), transport.GTPv2Config{Handler: handler}))
	defer sgw.Close()

	mme := must(transport.NewGTPv2(must(net.ListenPacket("udp", "127.0.0.1:0")), transport.GTPv2Config{}))
	defer mme.Close()
	request := &gtpv2.DeleteSessionRequest{Header: gtpv2.Header{TEID: teid}}
	for range 2 {
		response := must(transport.Call[*gtpv2.DeleteSessionResponse](context.Background(), mme, sgw.Addr(), request))
		fmt.Println(response.Cause.Value.IsAcceptance())
	}
	// Output:
	// true
	// false
}

func ExampleNewPFCP() {
	ctx, started := context.Background(), time.Now()
	upfID, smfID := pfcp.NodeID{FQDN: "upf.example"}, pfcp.NodeID{FQDN: "smf.example"}
	upf := must(transport.NewPFCP(must(net.ListenPacket("udp", "127.0.0.1:0")), transport.PFCPConfig{
		NodeID:  upfID,
		Started: started,
		Handler: func(_ context.Context, in *transport.Incoming[pfcp.Message]) pfcp.Message {
			if _, ok := in.Message.(*pfcp.AssociationSetupRequest); !ok {
				return pfcp.Reject(in.Message, upfID, pfcp.CauseServiceNotSupported, nil)
			}
			return &pfcp.AssociationSetupResponse{NodeID: upfID, Cause: pfcp.CauseRequestAccepted, RecoveryTimeStamp: &started}
		},
	}))
	defer upf.Close()

	smf := must(transport.NewPFCP(must(net.ListenPacket("udp", "127.0.0.1:0")), transport.PFCPConfig{NodeID: smfID, Started: started}))
	defer smf.Close()
	request := &pfcp.AssociationSetupRequest{NodeID: smfID, RecoveryTimeStamp: started}
	response := must(transport.Call[*pfcp.AssociationSetupResponse](ctx, smf, upf.Addr(), request))
	fmt.Println(response.NodeID, smf.Ping(ctx, upf.Addr()))
	// Output: upf.example <nil>
}

// The three messages with which an AMF fetches a UE's context from an MME.
func ExampleIncoming_Request() {
	accept := gtpv2.Cause{Value: gtpv2.CauseRequestAccepted}
	outcome := make(chan string)
	mme := must(transport.NewGTPv2(must(net.ListenPacket("udp", "127.0.0.1:0")), transport.GTPv2Config{
		Handler: func(ctx context.Context, in *transport.Incoming[gtpv2.Message]) gtpv2.Message {
			// The response is sent again until it is acknowledged.
			acknowledge := must(in.Request(ctx, &gtpv2.ContextResponse{Cause: accept}))
			outcome <- acknowledge.Message.MessageName()
			return nil
		},
	}))
	defer mme.Close()

	amf := must(transport.NewGTPv2(must(net.ListenPacket("udp", "127.0.0.1:0")), transport.GTPv2Config{}))
	defer amf.Close()
	response := must(amf.Request(context.Background(), mme.Addr(), &gtpv2.ContextRequest{}))
	if err := response.Reply(&gtpv2.ContextAcknowledge{Cause: accept}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(response.Message.MessageName())
	fmt.Println(<-outcome)
	// Output:
	// Context Response
	// Context Acknowledge
}

func ExampleEndpoint_Watch() {
	silent := must(net.ListenPacket("udp", "127.0.0.1:0"))
	defer silent.Close()
	sgw := netip.MustParseAddrPort(silent.LocalAddr().String())

	options := transport.Options{Timeout: 10 * time.Millisecond, Retries: 2}
	mme := must(transport.NewGTPv2(must(net.ListenPacket("udp", "127.0.0.1:0")), transport.GTPv2Config{Options: options}))
	defer mme.Close()
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	fmt.Println(mme.Watch(ctx, sgw, time.Minute, func(err error) {
		fmt.Println("path is up:", err == nil)
		cancel()
	}))
	// Output:
	// path is up: false
	// context canceled
}
