//! Readers and writers, through the public interface.

mod expected;
