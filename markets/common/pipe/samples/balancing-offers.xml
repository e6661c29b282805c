<?xml version="1.0" encoding="ISO-8859-1"?>
<PIPEDocument xmlns="urn:XML-PIPE" ReferenceNumber="balancing-offers-1" CreationDate="20260309160000" Version="1.0">
  <TradingPartnerDirectory>
    <Sender>
      <TradingPartner PartnerType="Operator">
        <CompanyName>Flex Servizi</CompanyName>
        <CompanyIdentifier>FLEX</CompanyIdentifier>
      </TradingPartner>
    </Sender>
    <Recipient>
      <TradingPartner PartnerType="Operator">
        <CompanyName>Congrua</CompanyName>
        <CompanyIdentifier>CONGRUA</CompanyIdentifier>
      </TradingPartner>
    </Recipient>
  </TradingPartnerDirectory>
  <PIPTransaction>
    <BidSubmittal PredefinedOffer="No">
      <Market>MSD1</Market>
      <Date>20260310</Date>
      <Hour>3</Hour>
      <UnitReferenceNumber>UP_FLEX</UnitReferenceNumber>
      <Offer PresentedOffer="Yes" Purpose="Sell" Scope="GR1">
        <BidQuantity UnitOfMeasure="MWh">10</BidQuantity>
        <EnergyPrice>100,5</EnergyPrice>
        <SourceOffer>SPOT</SourceOffer>
      </Offer>
      <Offer PresentedOffer="No" Purpose="Sell" Scope="GR2">
        <BidQuantity UnitOfMeasure="MWh">0</BidQuantity>
        <EnergyPrice>0</EnergyPrice>
        <SourceOffer>SPOT</SourceOffer>
      </Offer>
      <Offer PresentedOffer="Yes" Purpose="Sell" Scope="AS">
        <BidQuantity UnitOfMeasure="MWh">0</BidQuantity>
        <EnergyPrice>150</EnergyPrice>
        <SourceOffer>SPOT</SourceOffer>
      </Offer>
      <Offer PresentedOffer="Yes" Purpose="Sell" Scope="RS">
        <BidQuantity UnitOfMeasure="MWh">0</BidQuantity>
        <EnergyPrice>130</EnergyPrice>
        <SourceOffer>SPOT</SourceOffer>
      </Offer>
      <Offer PresentedOffer="Yes" Purpose="Sell" Scope="AC">
        <BidQuantity UnitOfMeasure="MWh">0</BidQuantity>
        <EnergyPrice>4000</EnergyPrice>
        <SourceOffer>SPOT</SourceOffer>
      </Offer>
      <Offer PresentedOffer="Yes" Purpose="Buy" Scope="GR1">
        <BidQuantity UnitOfMeasure="MWh">20</BidQuantity>
        <EnergyPrice>50</EnergyPrice>
        <SourceOffer>SPOT</SourceOffer>
      </Offer>
      <Offer PresentedOffer="Yes" Purpose="Buy" Scope="AS">
        <BidQuantity UnitOfMeasure="MWh">0</BidQuantity>
        <EnergyPrice>10</EnergyPrice>
        <SourceOffer>SPOT</SourceOffer>
      </Offer>
      <Offer PresentedOffer="Yes" Purpose="Buy" Scope="RS">
        <BidQuantity UnitOfMeasure="MWh">0</BidQuantity>
        <EnergyPrice>40</EnergyPrice>
        <SourceOffer>SPOT</SourceOffer>
      </Offer>
    </BidSubmittal>
  </PIPTransaction>
</PIPEDocument>
