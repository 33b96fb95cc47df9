"""What a panel is: its plate, supports, stiffeners, loads and steel, in N and mm."""
