package mesh

import (
	"context"
	"net"
	"slices"
	"strings"

	"github.com/asynkron/protoactor-go/remote"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"

	"github.com/remplictl/rempli/internal/run/cluster/gate"
)

// windowBytes is fixed, since gRPC would otherwise answer most messages with a ping to size it.
const windowBytes = 8 << 20

var errStray = status.Error(codes.PermissionDenied, "a remplictl worker takes only the messages of its links")

// guards make Proto.Actor's server safe to expose. As it comes it checks nobody,
// its other methods panic, and so does a batch with a bad index.
func (n *node) guards() []grpc.ServerOption {
	return []grpc.ServerOption{
		grpc.Creds(doorkeeper{insecure.NewCredentials(), n}),
		grpc.InitialWindowSize(windowBytes), grpc.InitialConnWindowSize(windowBytes),
		grpc.UnaryInterceptor(func(context.Context, any, *grpc.UnaryServerInfo, grpc.UnaryHandler) (any, error) {
			return nil, errStray
		}),
		grpc.StreamInterceptor(func(server any, stream grpc.ServerStream, _ *grpc.StreamServerInfo, handle grpc.StreamHandler) error {
			return handle(server, &screenedStream{stream, n.Address()})
		}),
	}
}

// doorkeeper passes every connection through the gate before gRPC sees it.
type doorkeeper struct {
	credentials.TransportCredentials
	*node
}

func (d doorkeeper) ServerHandshake(raw net.Conn) (net.Conn, credentials.AuthInfo, error) {
	defer context.AfterFunc(d.ctx, func() { raw.Close() })()
	conn, hello, err := d.gate.Admit(raw, d.Address())
	switch {
	case err != nil:
		d.log.Warn("refused a connection", "from", raw.RemoteAddr(), "reason", err)
		return nil, nil, err
	case hello.Purpose == gate.Actors:
		return d.TransportCredentials.ServerHandshake(conn)
	case d.divert == nil:
		return nil, nil, errStray
	}
	go d.divert(d.own(conn), hello)
	return nil, nil, credentials.ErrConnDispatched
}

// screenedStream lets through only bytes for links.
type screenedStream struct {
	grpc.ServerStream
	address string
}

func (s *screenedStream) RecvMsg(into any) error {
	message, _ := into.(*remote.RemoteMessage)
	err := s.ServerStream.RecvMsg(message)
	// The gate has decided. Proto.Actor would ask its list of banned members, without the lock.
	for err == nil && message.GetConnectRequest() != nil {
		if err = s.SendMsg(&remote.RemoteMessage{MessageType: &remote.RemoteMessage_ConnectResponse{ConnectResponse: &remote.ConnectResponse{}}}); err == nil {
			err = s.ServerStream.RecvMsg(message)
		}
	}
	if err == nil && !screen(message.GetMessageBatch(), s.address) {
		return errStray
	}
	return err
}

// screen also readdresses the batch to this node. It may have been dialled by
// another name, and must never pass a message on.
func screen(batch *remote.MessageBatch, address string) bool {
	for _, target := range batch.GetTargets() {
		if target.Address = address; !strings.HasPrefix(target.Id, linkPrefix) {
			return false
		}
	}
	for _, e := range batch.GetEnvelopes() {
		if e.Target < 0 || int(e.Target) >= len(batch.Targets) || e.TypeId != 0 || e.SerializerId != 0 || e.Sender != 0 {
			return false
		}
	}
	return slices.Equal(batch.GetTypeNames(), []string{"google.protobuf.BytesValue"})
}
