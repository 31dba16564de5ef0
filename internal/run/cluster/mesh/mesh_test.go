// Proto.Actor sets gRPC's global logger at each start, so a process with several nodes races.
// The race detector sees the cluster through the real processes in tests/.
//go:build !race

package mesh

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"net"
	"net/netip"
	"testing"

	"github.com/asynkron/protoactor-go/actor"
	"github.com/asynkron/protoactor-go/remote"
	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"

	"github.com/remplictl/rempli/internal/run/cluster/gate"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// echoing starts a member that sends every message back, and a client.
func echoing(t *testing.T) (*Member, *Client) {
	t.Helper()
	g := must(gate.New(rand.Text(), "v1"))
	member := must(StartMember(g, hclog.NewNullLogger(), netip.MustParseAddrPort("127.0.0.1:0"), netip.AddrPort{}, func(_ *Member, link *Link) {
		for message, err := link.Receive(); err == nil; message, err = link.Receive() {
			link.Send(message)
		}
	}))
	t.Cleanup(member.Close)
	client := must(StartClient(g, hclog.NewNullLogger()))
	t.Cleanup(client.Close)
	return member, client
}

func wantEchoes(t *testing.T, member *Member, client *Client, sizes ...int) {
	t.Helper()
	link, _, err := client.Visit(t.Context(), member.Address())
	if err != nil {
		t.Fatal(err)
	}
	defer link.Close()
	messages := make([][]byte, len(sizes))
	for i, size := range sizes {
		messages[i] = make([]byte, size)
		_, _ = rand.Read(messages[i])
		link.Send(messages[i])
	}
	for _, want := range messages {
		if got, err := link.Receive(); err != nil || !bytes.Equal(got, want) {
			t.Fatalf("%d bytes came back as %d: %v", len(want), len(got), err)
		}
	}
}

func TestMessagesOfAnySizeArriveInOrder(t *testing.T) {
	member, client := echoing(t)
	wantEchoes(t, member, client, 0, 1, pieceBytes, 9<<20, pieceBytes+1, 2)
}

func TestStrayCallsWithTheTokenAreRefused(t *testing.T) {
	member, client := echoing(t)
	conn := must(grpc.NewClient(member.Address(), grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithContextDialer(func(ctx context.Context, address string) (net.Conn, error) { return client.dial(ctx, address) })))
	defer conn.Close()
	remoting := remote.NewRemotingClient(conn)
	_, listErr := remoting.ListProcesses(t.Context(), &remote.ListProcessesRequest{})
	_, diagnosticsErr := remoting.GetProcessDiagnostics(t.Context(), &remote.GetProcessDiagnosticsRequest{})
	refusals := []error{listErr, diagnosticsErr}

	types, link := []string{"google.protobuf.BytesValue"}, []*actor.PID{{Id: linkPrefix + "x"}}
	for _, batch := range []*remote.MessageBatch{
		{TypeNames: types, Targets: link, Envelopes: []*remote.MessageEnvelope{{Target: 1}}},
		{TypeNames: types, Targets: link, Envelopes: []*remote.MessageEnvelope{{TypeId: 1}}},
		{TypeNames: types, Targets: link, Envelopes: []*remote.MessageEnvelope{{Sender: 1}}},
		{TypeNames: types, Targets: link, Envelopes: []*remote.MessageEnvelope{{SerializerId: 9}}},
		{TypeNames: []string{"no.Such"}, Targets: link, Envelopes: []*remote.MessageEnvelope{{}}},
		{TypeNames: types, Targets: []*actor.PID{{Id: "activator"}}, Envelopes: []*remote.MessageEnvelope{{}}},
	} {
		stream := must(remoting.Receive(t.Context()))
		_ = stream.Send(&remote.RemoteMessage{MessageType: &remote.RemoteMessage_MessageBatch{MessageBatch: batch}})
		_ = stream.CloseSend()
		_, err := stream.Recv()
		refusals = append(refusals, err)
	}
	for i, err := range refusals {
		if status.Code(err) != codes.PermissionDenied {
			t.Errorf("call %d: %v", i, err)
		}
	}
	wantEchoes(t, member, client, 1)
}

func TestAMissingPieceIsNoticed(t *testing.T) {
	for _, next := range [][]byte{makePiece(pieceLast, 2, []byte("c")), makePiece(pieceBeat, 2, nil), makePiece(pieceMore, 0, []byte("a"))} {
		var a assembler
		must(a.take(makePiece(pieceMore, 0, []byte("a"))))
		if message, err := a.take(next); !errors.Is(err, errGap) {
			t.Errorf("% x gave %q, %v", next, message, err)
		}
	}
}

func FuzzAssembler(f *testing.F) {
	f.Add(makePiece(pieceMore, 0, []byte("a")), makePiece(pieceLast, 1, []byte("b")))
	f.Fuzz(func(t *testing.T, first, second []byte) {
		var a assembler
		_, _ = a.take(bytes.Clone(first))
		if message, _ := a.take(second); message != nil && !bytes.HasSuffix(message, second[pieceHeaderBytes:]) {
			t.Errorf("% x does not end in its last piece", message)
		}
	})
}
