// Package shared lets tests find the reference instances kept beside the checkout.
package shared
