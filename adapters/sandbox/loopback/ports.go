package loopback

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net"
	"sync"
	"time"
)

// Ports are below the ephemeral range, so that no outgoing connection takes one during a restart.
const firstPort, ports = 12000, 18000

// claims holds each port's UDP twin until this process ends, so that no other sandbox takes a port that is only resting.
var claims sync.Map

// listen takes a free port.
func listen() (listener net.Listener, err error) {
	const tries = 200
	for range tries {
		if listener, err = claim(fmt.Sprintf("127.0.0.1:%d", firstPort+rand.N(ports))); err == nil {
			return listener, nil
		}
	}
	return nil, fmt.Errorf("find a free port: %w", err)
}

func claim(address string) (net.Listener, error) {
	twin, err := net.ListenPacket("udp", address)
	if err != nil {
		return nil, err
	}
	claims.Store(address, twin)
	return net.Listen("tcp", address)
}

// FreeAddress is for a server in another process.
func FreeAddress() (string, error) {
	listener, err := listen()
	if err != nil {
		return "", err
	}
	address := listener.Addr().String()
	defer AwaitRelease(address)
	return address, listener.Close()
}

// AwaitRelease follows the closing of a listener whose port will be used again.
// A child that is being started holds a copy of every socket, until it runs its program.
func AwaitRelease(address string) {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
	defer cancel()
	for Reach(ctx, address) == nil {
		time.Sleep(time.Millisecond)
	}
}

// Reach fails unless something listens at the address.
func Reach(ctx context.Context, address string) error {
	connection, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return err
	}
	return connection.Close()
}
