<?xml version="1.0" encoding="ISO-8859-1"?>
<PIPEDocument xmlns="urn:XML-PIPE" ReferenceNumber="pce-requests-1" CreationDate="20260309080000" Version="1.0">
  <TradingPartnerDirectory>
    <Sender>
      <TradingPartner PartnerType="Operator">
        <CompanyName>Alfa Energia</CompanyName>
        <CompanyIdentifier>ALFA</CompanyIdentifier>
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
    <PCERequest Purpose="Sell">
      <MatchingCode>spring-base</MatchingCode>
      <Counterparty>BETA</Counterparty>
      <Account>injection</Account>
      <FirstDate>20260310</FirstDate>
      <LastDate>20260311</LastDate>
      <Profile>BSLD</Profile>
      <Quantity>12,5</Quantity>
    </PCERequest>
  </PIPTransaction>
  <PIPTransaction>
    <PCERequest Purpose="Sell">
      <MatchingCode>noon</MatchingCode>
      <Counterparty>BETA</Counterparty>
      <Account Share="0,75">injection</Account>
      <Account Share="0,25">blank</Account>
      <FirstDate>20260310</FirstDate>
      <LastDate>20260310</LastDate>
      <Curve>
        <Date>20260310</Date>
        <Quantity Period="12">4</Quantity>
        <Quantity Period="13">6,4</Quantity>
      </Curve>
    </PCERequest>
  </PIPTransaction>
  <PIPTransaction>
    <PCERequest Purpose="Buy">
      <MatchingCode>peak</MatchingCode>
      <Counterparty>BETA</Counterparty>
      <Account>withdrawal</Account>
      <FirstDate>20260310</FirstDate>
      <LastDate>20260310</LastDate>
      <Profile>PKLD</Profile>
      <Quantity>5</Quantity>
    </PCERequest>
  </PIPTransaction>
  <PIPTransaction>
    <PCECancellation>
      <MatchingCode>peak</MatchingCode>
      <Counterparty>BETA</Counterparty>
    </PCECancellation>
  </PIPTransaction>
</PIPEDocument>
