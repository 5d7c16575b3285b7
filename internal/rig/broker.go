package rig

import (
	"context"
	"net"
	"path/filepath"
)

// Broker is an Apache Kafka node that its owner may kill and start again.
type Broker struct {
	*Process
	Address     string
	script, dir string
	ports       []string
}

// NewBroker prepares a broker with its data in dir. Root is the repository.
func NewBroker(root, dir string) (*Broker, error) {
	ports, err := FreePorts(2)
	if err != nil {
		return nil, err
	}
	return &Broker{Address: "127.0.0.1:" + ports[0], script: filepath.Join(root, "scripts", "kafka.sh"), dir: dir, ports: ports}, nil
}

// Start returns once the broker takes connections.
func (b *Broker) Start(ctx context.Context) error {
	p, err := start(b.dir+".log", nil, b.script, b.dir, b.ports[0], b.ports[1])
	if err != nil {
		return err
	}
	b.Process = p
	err = p.await(ctx, func(ctx context.Context) error {
		conn, err := new(net.Dialer).DialContext(ctx, "tcp", b.Address)
		if err != nil {
			return err
		}
		return conn.Close()
	})
	if err != nil {
		p.Kill()
	}
	return err
}
