//! Rule sets and normal forms.
